"""The job that fetches public data."""

from pathlib import Path

from ...datasets.download import download_breast_cancer, download_reference

DATASETS = {"reference": download_reference, "breast_cancer": download_breast_cancer}


def download(*, dataset: str, cache: str) -> None:
    """Fill the folder of this name in `cache`."""
    print(f"{dataset}: {DATASETS[dataset](Path(cache))}")
