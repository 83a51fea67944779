"""Tables that are aligned with spaces, where a cell may be blank and a heading several words."""

import re
from collections.abc import Sequence

Span = tuple[int, int]
"""The position in a line at which some text starts, and that at which it ends."""


def spans_of(cells: Sequence[str], line: str) -> list[Span]:
    """Return where each cell stands in the line that it was split from, or [] if one is altered."""
    spans: list[Span] = []
    for cell in cells:
        if (start := line.find(cell, spans[-1][1] if spans else 0)) < 0:
            return []
        spans.append((start, start + len(cell)))
    return spans


def cells_under(headings: Sequence[Span], line: str) -> list[str] | None:
    """Return the text that stands under each heading, or None if the line is not aligned with them.

    Words under one heading are joined by two spaces, so that they never pass for one number.
    """
    words = _word_spans(line)
    groups = _group_by_alignment(words, headings) or _group_by_overlap(words, headings)
    if "  " not in line or not groups:
        return None
    return ["  ".join(line[start:end] for start, end in group) for group in groups]


def headings_over(row: str, line: str, words: Sequence[Span]) -> list[str] | None:
    """Join the `words` of a header `line` into one heading for each cell of a full `row`.

    The words of a heading have one space between them. None is returned if that cannot be done.
    """
    cells = _word_spans(row)
    phrases: list[list[Span]] = []
    for word in words:
        if phrases and word[0] - phrases[-1][-1][1] == 1:
            phrases[-1].append(word)
        else:
            phrases.append([word])
    groups = phrases if len(phrases) == len(cells) else _group_by_alignment(words, cells)
    if not groups or not all(groups) or "  " not in row:
        return None
    headings = [line[group[0][0] : group[-1][1]] for group in groups]
    return None if any("  " in heading for heading in headings) else headings


def _word_spans(line: str) -> list[Span]:
    return [word.span() for word in re.finditer(r"\S+", line)]


def _group_by_alignment(words: Sequence[Span], columns: Sequence[Span]) -> list[list[Span]]:
    """Return the words in each column if all are flush right, or all flush left, and else []."""
    if right_aligned := _group_flush_right(words, columns):
        return right_aligned
    left_aligned = _group_flush_right(_mirror(words), _mirror(columns))
    return [_mirror(group) for group in reversed(left_aligned)]


def _group_flush_right(words: Sequence[Span], columns: Sequence[Span]) -> list[list[Span]]:
    ends = [end for _, end in columns]
    groups = [
        [word for word in words if previous < word[1] <= end]
        for previous, end in zip([-(10**9), *ends], ends, strict=False)
    ]
    is_flush = all(group[-1][1] == end for group, end in zip(groups, ends, strict=True) if group)
    return groups if is_flush and sum(map(len, groups)) == len(words) else []


def _mirror(spans: Sequence[Span]) -> list[Span]:
    return [(-end, -start) for start, end in reversed(spans)]


def _group_by_overlap(words: Sequence[Span], columns: Sequence[Span]) -> list[list[Span]]:
    """Return the words in each column if each word overlaps just one column, and else []."""
    groups = [[w for w in words if w[0] < end and w[1] > start] for start, end in columns]
    return groups if [word for group in groups for word in group] == list(words) else []
