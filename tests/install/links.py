"""Finds the links of Markdown pages that lead nowhere."""

import collections
import re


def prose(page):
    return re.sub(r"^( *)```.*?^\1```$", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """Yields the anchor of each heading, as GitHub makes it."""
    seen = collections.Counter()
    for heading in re.findall(r"^#+ +(.*)", prose(page), re.M):
        text = re.sub(r"\]\([^)]*\)", "", heading).strip().lower()
        anchor = re.sub(r"[^\w -]", "", text).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def holds(page, link, tree):
    path, _, anchor = link.partition("#")
    target = (page.parent / path if path else page).resolve()
    if not target.exists() or not target.is_relative_to(tree.resolve()):
        return False
    return not anchor or (target.suffix == ".md" and anchor in anchors(target))


def dead_links(pages, tree):
    """Returns each relative link that leads to no file within `tree`, or to no heading."""
    links = [(page, link) for page in pages
             for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page))]
    assert links
    return [(page.name, link) for page, link in links if not holds(page, link, tree)]
