"""Random edits to a study, drawn from its schema. No key is named here to have it edited."""

import json
import re
import shutil
from collections import defaultdict
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
from pydantic import BaseModel

from stratascope import InputError, inputs, load_study
from stratascope.paths import CONFIG
from stratascope.study.layers import merge

NUMBERS = (0.02, 0.5, 2, 3, 5, 47, 60, 75, 900, 2020)
BLANKS = (*NUMBERS, True, "other", {2021: 0.8}, {60: 0.8}, {"male": {60: 0.5}})
DECIMAL = re.compile(r"(?<=,)\d+\.?\d*(?=,|$)", re.MULTILINE)


def is_section(value):
    """Tables have a type of their own too, but no keys."""
    return isinstance(value, BaseModel) and type(value).__module__ != inputs.__name__


def places(value, key=()):
    """Each field of each section in the study: its kind, key, type and value."""
    if is_section(value):
        for name, field in type(value).model_fields.items():
            if not (field.description or "").startswith("Not yours"):
                inner = getattr(value, name)
                yield f"{type(value).__name__}.{name}", (*key, name), field.annotation, inner
                yield from places(inner, (*key, name))
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from places(inner, (*key, name))
    elif isinstance(value, tuple) and value and is_section(value[0]):
        yield from places(value[0], key)  # one may stand for a list


def literals(kind):
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    return [word for inner in get_args(kind) for word in literals(inner)]


def variants(value, words):
    """Values near this one, as a study would write them. Most will be refused."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1, 2 * value, value + 5, 0, None]
    if isinstance(value, float):
        return [round(value * factor, 6) for factor in (0.9, 1.05, 1.001)] if value else [0.05, 2]
    if isinstance(value, str):
        return [*words, None, 2]
    if is_section(value):
        name, first = next(iter(value))
        return [None, *({name: each} for each in variants(first, words))]
    if isinstance(value, dict) and value:
        changed = [{k: v} for k in value for v in (*variants(value[k], words), None)]
        return [*changed, None]
    if isinstance(value, tuple) and value:
        items = json.loads(json.dumps(value, default=lambda section: section.model_dump()))
        lists = [items[1:], items[:-1], items[::-1]]
        others = NUMBERS if isinstance(items[-1], dict) else variants(value[-1], words)
        lists += [[*kept, other] for kept in (items, items[:-1]) for other in others]
        if all(isinstance(item, float) for item in items) and len(items) > 1:
            lists.append([items[0] - 0.01, items[1] + 0.01, *items[2:]])  # keeps a sum
        return lists
    return [*BLANKS, *words, *([each] for each in (*NUMBERS, *words))]


class Project:
    """A study in a folder of its own, with its tables, and the edits that were made to it."""

    def __init__(self, folder):
        shutil.copytree(CONFIG, folder / "config")
        shutil.copy(Path(__file__).with_name("everything.yaml"), folder / "config/gera.yaml")
        self.file, self.edits = folder / "config/edited.yaml", []
        """Each is a key and its value, or a table and its earlier text."""
        self._loaded = {}

    def load(self):
        """Also writes the study's file."""
        values = {"title": "Edited"}
        for key, value in self.edits:
            if not isinstance(key, Path):
                for name in reversed(key):
                    value = {str(name): value}
                values = merge(values, json.loads(json.dumps(value)))
        self.file.write_text(text := json.dumps(values))
        if any(isinstance(key, Path) for key, _ in self.edits):
            return load_study(self.file)
        if text not in self._loaded:
            self._loaded[text] = load_study(self.file)
        return self._loaded[text]

    def take_back(self, random):
        """One of the keys that were edited. False if the study cannot do without that edit."""
        before, keys = list(self.edits), [e for e in self.edits if not isinstance(e[0], Path)]
        if keys:
            self.edits.remove(random.choice(keys))
        try:
            self.load()
        except InputError:
            self.edits = before
        return self.edits != before

    def undo(self):
        key, value = self.edits.pop()
        if isinstance(key, Path):
            key.write_text(value)

    def kinds(self):
        found = defaultdict(list)
        for kind, *place in places(self.load()):
            found[kind].append(place)
        return found

    def edit(self, random, kind=None, tries=60):
        """A valid edit that changes the study, to that kind of key or to any. False if none is."""
        before, kinds = self.load(), self.kinds()
        screening = before.screening
        words = [*screening.tests, *screening.guidelines, *screening.recalls, *before.structures]
        words += [strategy.name for strategy in before.listed_strategies]
        words += before.population.groups
        words += ["other", "mean_dwell", "economics.prices.polypectomy", "economics.prices.fit"]
        words.append("screening.adherence.follow_up")
        # A section first, so that the few keys of the top level get their share.
        sections = sorted({name.partition(".")[0] for name in kinds})
        section = random.choice(["Study", "Study", *sections])
        chosen = kinds[kind or random.choice([k for k in kinds if k.startswith(f"{section}.")])]
        proposed = []
        for key, annotation, value in chosen:
            if reading := before.sources.get(".".join(map(str, key))):
                proposed += [(self.file.parent / reading.file, None)] * 20
            else:
                proposed += [(key, v) for v in variants(value, literals(annotation) or words)]
        random.shuffle(proposed)
        for key, value in proposed[:tries]:
            if isinstance(key, Path):
                key.write_text(nudged(value := key.read_text(), random))
            self.edits.append((key, value))
            try:
                if self.load().model_dump_json() != before.model_dump_json():
                    return True
            except InputError:
                pass
            self.undo()
        return False


def nudged(table, random):
    """With one number a little changed."""
    cell = random.choice(list(DECIMAL.finditer(table)))
    new = f"{float(cell[0]) * 0.99:.6g}" if "." in cell[0] else str(int(cell[0]) + 1)
    return table[: cell.start()] + new + table[cell.end() :]


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)
