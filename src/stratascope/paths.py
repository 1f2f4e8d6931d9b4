"""Where the Snakefile, config/ and the source are: inside an installed package, or in a clone."""

from pathlib import Path

PACKAGE = Path(__file__).parent
ROOT = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parents[1]
CONFIG = ROOT / "config"
SNAKEFILE = ROOT / "Snakefile"
