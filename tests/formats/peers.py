"""Other programs' readings of our files."""

import re
import subprocess

import highspy

from tests import needs


def optima(path, fixed=False):
    """What cbc, glpsol and HiGHS find; None for no optimum."""
    ran = subprocess.run(
        [needs.program("cbc"), path, "-solve", "-solution", f"{path}.cbc"], capture_output=True, text=True
    )
    assert not re.search(r"(?i)\b[1-9]\d* errors|invalid|###", ran.stdout), ran.stdout
    with open(f"{path}.cbc") as file:
        by_cbc = re.match(r"Optimal - objective value (\S+)", file.read())
    kind = "--lp" if path.suffix == ".lp" else "--mps" if fixed else "--freemps"
    ran = subprocess.run(
        [needs.program("glpsol"), kind, path, "--cuts", "--tmlim", "30", "-o", f"{path}.glpk"],
        capture_output=True,
        text=True,
    )
    assert not ran.returncode, ran.stdout
    with open(f"{path}.glpk") as file:
        by_glpk = re.search(r"Status: +(?:INTEGER )?OPTIMAL\nObjective: +\S+ = (\S+)", file.read())
    highs = highspy.Highs()
    highs.silent(), highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return [by_cbc and float(by_cbc[1]), by_glpk and float(by_glpk[1]), highs.getObjectiveValue() if solved else None]
