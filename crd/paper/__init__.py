"""The paper, reproduced."""

from crd.paper.reproduction import Reproduction, full_study, reproduce

__all__ = ["Reproduction", "full_study", "reproduce"]
