"""Experiments in YAML: parse one, validate it, and report all its mistakes at once."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from harness._config.document import Document, parse_yaml
from harness._config.mistakes import name_mistakes, schema_mistakes
from harness._config.schema import Experiment


@dataclass(frozen=True)
class Config:
    experiment: Experiment
    document: Document

    @property
    def base(self) -> Path:
        """The folder that the config's paths start from."""
        return self.document.path.absolute().parent


def load_config(path: Path) -> Config:
    document = parse_yaml(path)
    name_mistakes(document)
    try:
        experiment = Experiment.model_validate(document.data)
    except ValidationError as error:
        schema_mistakes(document, error)
    document.raise_mistakes()
    return Config(experiment.model_copy(update={"name": experiment.name or path.stem}), document)
