"""Code for newer processors must not run, or be shared, before the processor is asked."""

import pytest
from installing import BUILD, run

ISOLATED = BUILD / "ducc_plan_isolated.o"


@pytest.mark.skipif(not ISOLATED.exists(), reason="built without ducc0")
def test_ducc0_has_one_way_in():
    defined = run("nm", "--defined-only", "--extern-only", ISOLATED, cwd=BUILD).stdout
    assert [line.split()[-1] for line in defined.splitlines()] == ["multipole_bc_new_ducc_plan"]
    sections = run("readelf", "--sections", "--wide", ISOLATED, cwd=BUILD).stdout
    assert "INIT_ARRAY" not in sections
    assert "GROUP" not in sections
