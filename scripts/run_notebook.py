"""Run the notebook as a user would: from a built wheel, in a fresh environment, outside the clone.

python scripts/run_notebook.py        rewrites examples/ecoli_screen.ipynb with its outputs
"""

import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOK = ROOT / "examples" / "ecoli_screen.ipynb"

with tempfile.TemporaryDirectory() as scratch:
    venv.create(Path(scratch, "env"), with_pip=True)
    python = Path(scratch, "env", "Scripts" if sys.platform == "win32" else "bin", "python")

    def run(*words: object) -> None:
        subprocess.run([python, "-m", *map(str, words)], cwd=scratch, check=True)

    run("pip", "wheel", "--quiet", "--no-deps", ROOT)
    (wheel,) = Path(scratch).glob("*.whl")
    run("pip", "install", "--quiet", f"{wheel}[notebook]")
    copy = shutil.copy(NOTEBOOK, scratch)
    without_times = "--ExecutePreprocessor.record_timing=False"
    run("nbconvert", "--to", "notebook", "--execute", "--inplace", without_times, copy)
    shutil.copy(copy, NOTEBOOK)
