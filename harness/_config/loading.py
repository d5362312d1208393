"""Experiments in YAML: parse one, validate it, and report all its mistakes at once."""

import os
import re
import sys
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError

from harness._base.host import CONFIGS
from harness._config.code import restore_modes
from harness._config.document import Document, parse_yaml, schema_mistakes
from harness._config.entries import display_mistakes, miner_mistakes, name_mistakes
from harness._config.schema import Experiment, LimitsSpec, PrecisionSpec
from miners._base.files import user_path

_FULL = {
    "name": "paper-full",
    "limits": LimitsSpec.model_validate({"time": "10min", "memory": "12GB"}),
    "loop": 0.2,
    "precision": PrecisionSpec(within=0.1, budget=120),
    "repeat_under": 20.0,
}


@dataclass(frozen=True)
class Config:
    experiment: Experiment
    document: Document

    @property
    def base(self) -> Path:
        """Return the folder that the config's paths start from."""
        return self.document.base

    @property
    def data_files(self) -> list[Path]:
        return [self.base / user_path(spec.path) for spec in self.experiment.datasets if spec.path]

    @property
    def default_folder(self) -> Path:
        encoding = sys.getfilesystemencoding()
        name = unicodedata.normalize("NFC", self.experiment.name or "").encode(encoding, "replace").decode(encoding)
        return Path("results", re.sub(r"[^\w-]+", "-", name).strip("-")[:80] or "run")


def load_config(path: Path) -> Config:
    document = parse_yaml(path)
    if not document.base.is_dir():
        document.note(
            ("base",), f"there is no folder {document.base}. Name the one that this config's paths start from."
        )
        document.raise_mistakes()
    restore_modes(document.base)
    name_mistakes(document)
    display_mistakes(document)
    miner_mistakes(document)
    try:
        experiment = Experiment.model_validate(document.data)
    except ValidationError as error:
        schema_mistakes(document, error)
    document.raise_mistakes()
    return Config(
        experiment.model_copy(update={"name": experiment.name or os.fsencode(path.stem).decode(errors="replace")}),
        document,
    )


def paper_config(full: bool) -> Config:
    config = load_config(CONFIGS / "paper.yaml")
    return replace(config, experiment=config.experiment.model_copy(update=_FULL)) if full else config


def find_config(path: Path) -> Config:
    shipped = {file.stem: file for file in CONFIGS.glob("*.yaml")}
    return load_config(path if path.is_file() else shipped.get(str(path), path))
