"""Describes a callable's parameters as plain data, in the form that `first_release.json` holds."""

import inspect
import re


def resolve(root, path):
    for name in path.split(".")[1:]:
        root = getattr(root, name)
    return root


def parameters(function):
    """[name, kind, default] for each; the default is its repr, or None if there is none."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def flags(help_text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", help_text))


def typical_script(crd):
    """What a user's script on the village computes, as lists by name."""
    net = crd.datasets.load("village")
    formula = "gifts ~ sender(game) + receiver(game) + log_distance + C(weak_kin)"
    result = crd.fit(formula, net, exposure="exposure")
    smaller = crd.fit("gifts ~ log_distance", net, exposure="exposure")
    methods = ["exchangeable", "adjusted", "jackknife", "dyadic", "independent", "poisson"]
    study = crd.simulation.coverage_study(result, replicates=20, methods=["adjusted", "oracle"])
    tables = {
        "edges": net.to_edges().head(3),
        "nodes": net.nodes.head(3),
        "tidy": result.tidy().drop(columns="label"),
        "ratios": result.tidy(0.1, "ratio").drop(columns="label"),
        "conf_int": result.conf_int(0.1),
        "cov_params": result.cov_params(),
        "eta": result.eta.to_frame().join([result.eta_raw, result.eta_correlations]),
        "eta_intervals": result.eta_intervals(),
        "predict": result.predict().head(3),
        "along": result.predict("log_distance").head(3),
        "wald": result.wald_test(["sender(game)", "receiver(game)"]).to_frame(),
        "nested": crd.comparison.nested_test(smaller, result).to_frame(),
        "cross_validate": crd.comparison.cross_validate({"Small": smaller, "Large": result}),
        "surprises": crd.diagnostics.surprises(result).table.head(3),
        "study": study.drop(columns="term"),
    }
    tables |= {f"bse {name}": result.with_vcov(name).bse.to_frame() for name in methods}
    tables |= {
        f"link {name}": crd.fit(formula, net, link=name, exposure="exposure").params.to_frame()
        for name in ("logistic", "arccot", "softplus")
    }
    found = {"facts": [result.objective, result.n_nodes, result.n_dyads, result.link, result.vcov]}
    for name, table in tables.items():
        found[f"{name}: index"] = table.index.tolist()
        found |= {f"{name}: {column}": table[column].tolist() for column in table}
    return found
