"""Records what this tree offers as release N, for later releases to keep: `python -m tests.released.record N`.

With `--campaign` it first writes the campaign of the present format anew. Never do that once the format is released.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from db.migrations import current_version

FOLDER = Path(__file__).parent
ROOT = FOLDER.parent.parent


def _python(*arguments):
    done = subprocess.run([sys.executable, "-X", "utf8", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE)
    return done.stdout


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=int)
    parser.add_argument("--campaign", action="store_true")
    asked, campaign = parser.parse_args(), FOLDER / f"format-{current_version()}.fluxvan"
    if asked.campaign:
        campaign.unlink(missing_ok=True)
        _python("-m", "tests.released.make_campaign")
    (FOLDER / f"names-{asked.release}.txt").write_bytes(_python(FOLDER / "names.py", ROOT))
    (FOLDER / f"interface-{asked.release}.txt").write_bytes(_python(FOLDER / "interface.py", ROOT, campaign))
