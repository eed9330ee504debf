"""The eight public logs that the experiments use; docs/results.md says where to get them."""

import argparse
from pathlib import Path

FILES = {
    "road_fines": "road_fines.slang",
    "sepsis": "sepsis.xes.gz",
    "bpic2012": "bpic2012.xes.gz",
    "bpic2013_incidents": "bpic2013_incidents.xes.gz",
    "bpic2015_1": "bpic2015_1.xes.gz",
    "bpic2020_permit": "bpic2020_permit.xes.gz",
    "helpdesk": "helpdesk.xes.gz",
    "receipt": "receipt.csv",
}


def log_files(description: str | None) -> dict[str, Path]:
    """Each log's file in the folder that the command line's `--logs` names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--logs", type=Path, required=True, help="the folder of public logs")
    folder = parser.parse_args().logs
    if missing := [name for name in FILES.values() if not (folder / name).is_file()]:
        parser.error(f"{folder} lacks {', '.join(missing)}; see docs/results.md")
    return {log: folder / name for log, name in FILES.items()}
