"""A tree of communities as plain text."""

from .cards import Branch, counted


def tree_text(root: Branch) -> list[str]:
    """Return a line for each community, indented under its parent."""
    lines: list[str] = []
    pending = _below(root, "")
    while pending:
        branch, indent, is_last = pending.pop()
        stem = indent and indent + ("`- " if is_last else "|- ")
        if isinstance(branch, str):
            lines.append(stem + branch)
            continue
        size = branch.card.contents
        if branch.child_count and not branch.children:
            size += f" in {counted(branch.child_count, 'community')}"
        lines.append(f"{stem}{branch.card.heading} ({size})")
        further = indent + ("   " if is_last else "|  ") if indent else "  "
        pending += _below(branch, further)
    return lines


def _below(branch: Branch, indent: str) -> list[tuple[Branch | str, str, bool]]:
    """Return the entries under a branch, the last one first."""
    entries: list[Branch | str] = list(branch.children)
    if entries and (hidden := branch.hidden()[0]):
        entries.append(f"and {counted(hidden, 'more community')}")
    return [(entry, indent, not place) for place, entry in enumerate(entries[::-1])]
