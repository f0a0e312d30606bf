"""Where the workflow keeps its files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ...runtime.errors import InputError
from .batches import Recipe, derive_seed
from .settings import STAND_IN, Settings

DOWNLOAD = "download"
DATASETS = ("reference", "breast_cancer")


@dataclass(frozen=True)
class Layout:
    """Paths under `results`.

    Intermediate files lie in a folder named for the reference data and the seed. A quick run or
    one on other data therefore replaces the tables and figures, but none of the work.
    """

    results: Path
    downloads: Path
    reference_data: Path | None
    breast_cancer_data: Path | None
    data: Path
    downloaded: frozenset[Path]
    world: str

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """The layout that a config asks for."""
        results = Path(settings.results).expanduser()
        downloads = Path(settings.downloads or results / "downloads").expanduser()
        data = Path(settings.data or "").expanduser()
        tumours = _data_folder("breast_cancer", settings.breast_cancer, downloads, data)
        if settings.reference == STAND_IN:
            reference, world = None, f"{STAND_IN}-{settings.stand_in_genes}"
        else:
            # Among the data of a benchmark, an absent reference only skips the studies it serves.
            reference = _data_folder(
                "reference", settings.reference, downloads, data, needed=not settings.data
            )
            world = f"real-{derive_seed(str(reference), bits=24):06x}"
        wanted = [key for key in DATASETS if getattr(settings, key) == DOWNLOAD]
        downloaded = frozenset(downloads / key for key in wanted)
        world += f"_seed-{settings.seed}"
        return cls(results, downloads, reference, tumours, data, downloaded, world)

    def receipt(self, dataset: str) -> Path:
        """The mark that a data set has been downloaded whole."""
        return self.downloads / dataset / ".complete"

    def inputs_in(self, folder: Path | None) -> list[Path]:
        """The files that stand for a file or folder of data, which may be yet to be downloaded."""
        if folder is None:
            return []
        if folder in self.downloaded:
            return [self.receipt(folder.name)]
        if folder.is_file():
            return [folder]
        return sorted(path for path in folder.glob("[!.]*") if path.is_file())

    def absent(self, recipe: Recipe) -> list[Path]:
        """The files and folders that a recipe needs, and that are not there."""
        paths = [self.data_path(path) for path in recipe.paths]
        if "reference" in recipe.takes and self.reference_data not in self.downloaded:
            paths += filter(None, [self.reference_data])
        return [path for path in paths if not path.exists()]

    def data_path(self, given: str) -> Path:
        """Where a file or folder that a design names should be."""
        return self.data / Path(given).expanduser()

    @property
    def leaderboard(self) -> Path:
        """The methods by the scenarios."""
        return self.results / "leaderboard.md"

    @property
    def report(self) -> Path:
        """The page that gathers everything."""
        return self.results / "report.html"

    @property
    def claims(self) -> Path:
        """The verdicts on the paper's claims."""
        return self.results / "claims.md"

    @property
    def targets(self) -> Path:
        """The verdicts on the targets of `calibrated`."""
        return self.results / "targets.md"

    @property
    def breast_cancer(self) -> Path:
        """The folder of the breast cancer study's results."""
        return self.results / "breast_cancer"

    @property
    def breast_cancer_page(self) -> Path:
        """That study in words."""
        return self.breast_cancer / "summary.md"

    @property
    def metrics(self) -> Path:
        """The table that everything else is made from."""
        return self.results / "metrics.tsv"

    @property
    def partial_metrics(self) -> Path:
        """The table of the methods that finished, when another has failed."""
        return self.results / "metrics.partial.tsv"

    @property
    def figures(self) -> Path:
        """The folder of figures."""
        return self.results / "figures"

    @property
    def work(self) -> Path:
        """The folder of intermediate files."""
        return self.results / "work" / self.world

    @property
    def logs(self) -> Path:
        """The folder of logs."""
        return self.results / "logs" / self.world

    @property
    def reference(self) -> Path:
        """The reference data, read and joined."""
        return self.work / "reference.npz"

    @property
    def population(self) -> Path:
        """The population that all cohorts are drawn from."""
        return self.work / "population.npz"

    @property
    def compiled(self) -> Path:
        """The mark that the models have been compiled."""
        return self.work / "compiled"

    def cohorts(self, batch: str) -> Path:
        """A batch of cohorts, with all that a method may see."""
        return self.work / "cohorts" / f"{batch}.pickle"

    def truth(self, batch: str) -> Path:
        """A batch's causal genes, which no job that runs a method opens."""
        return self.work / "truth" / f"{batch}.json"

    def scores(self, method: str, batch: str) -> Path:
        """What a method said about a batch."""
        return self.work / "scores" / method / f"{batch}.pickle"

    def log(self, rule: str, *wildcards: str) -> Path:
        """A job's log."""
        *folders, name = rule, *wildcards
        return self.logs.joinpath(*folders, f"{name}.log")

    def usage(self, rule: str, *wildcards: str) -> Path:
        """A job's time and memory, as it records them itself."""
        return self.log(rule, *wildcards).with_suffix(".tsv")


def _data_folder(
    key: str, given: str | None, downloads: Path, data: Path, *, needed: bool = True
) -> Path | None:
    if given is None:
        return None
    if given == DOWNLOAD:
        return downloads / key
    places = (data / Path(given).expanduser()).resolve(), Path(given).expanduser().resolve()
    folder = next(filter(Path.is_dir, places), places[0])
    if needed and not folder.is_dir():
        words = f"{STAND_IN} or {DOWNLOAD}" if key == "reference" else DOWNLOAD
        raise InputError(f"config: {key}: {folder} is not a folder; give one, or {words}")
    return folder
