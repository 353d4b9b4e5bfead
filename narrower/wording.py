"""Numbers in sentences."""


def counted(number: int, noun: str, plural: str = "") -> str:
    """For instance "1 class" or "6,328 classes"."""
    if number == 1:
        return f"1 {noun}"
    regular = f"{noun[:-1]}ies" if noun.endswith("y") else noun + ("es" if noun[-1] == "s" else "s")
    return f"{number:,} {plural or regular}"
