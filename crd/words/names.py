"""Column names as words."""


def name_words(name: str) -> str:
    return name.replace("_", " ").strip() or name


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
