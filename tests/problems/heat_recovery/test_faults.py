import pytest

from moodesign import InputError, rate

STUDY = """problem = "heat-recovery"
[case]
streams = "streams.csv"
utilities = [
    { name = "steam", kind = "hot", supply_C = 200, target_C = 200, h_kW_m2K = 5, price_per_kW_year = 80 },
    { name = "water", kind = "cold", supply_C = 20, target_C = 30, h_kW_m2K = 1, price_per_kW_year = 15 },
]
"""
HEAD = "name,supply_C,target_C,cp_kW_K,h_kW_m2K,duty_kW,dry_air_kg_s,humidity_kg_kg\nfine,150,60,10,1,,,\n"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("odd,150,150,10,1,,,", "no duty"),
        ("odd,150,150,,1,500,,", "hot or cold"),
        ("fine,50,90,10,1,,,", "fine"),
        ("odd,50,90,-10,1,,,", "cp_kW_K"),
        ("odd,50,90,10,-1,,,", "h_kW_m2K"),
        ("odd,50,195,10,1,,,", "hot enough"),
        ("odd,50,25,10,1,,,", "cold enough"),
        ("odd,50,40,,0.05,,10,0.2", "above saturation"),
        ("odd,50,40,,0.05,,10,", "no humidity_kg_kg"),
        ("odd,50,90,10,1,900,,", "gives 400"),
        ("odd,50,90,,1,,,", "neither cp_kW_K nor duty_kW"),
    ],
)
def test_a_bad_stream_is_named_by_line_before_anything_starts(cli, tmp_path, row, words):
    (tmp_path / "study.toml").write_text(STUDY)
    (tmp_path / "streams.csv").write_text(HEAD + row)
    done = cli("run", tmp_path / "study.toml", "--out", tmp_path / "out")
    message = " ".join(done.stderr.split())
    assert done.returncode == 2
    assert f'line 3, "{row.split(",")[0]}"' in message
    assert words in message
    assert not (tmp_path / "out").exists()


def test_headings_as_people_write_them(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    (tmp_path / "streams.csv").write_text(
        "Stream,T in (°C),T out (°C),CP (kW/K),h (W/m2K)\nH,150,60,10,1000\n"
    )
    unit = rate(tmp_path / "study.toml").tables["exchangers"].iloc[0]
    assert (unit["duty_kW"], unit["area_m2"]) == pytest.approx((900, 24.72), abs=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"matches": [{"hot": "H7", "allowed": False}]}, 'no hot stream or utility "H7"'),
        ({"existing": [{"hot": "steam", "cold": "water", "area_m2": 5}]}, "two utilities"),
        ({"exchanger_cost": {"form": "stepwise"}}, "need sizes"),
        ({"periods": [{"period": "a", "stream": "H1", "cp_kW_K": 5}]}, "no share"),
        ({"periods": [{"period": "a", "share": 1, "stream": "H1", "supply_C": 50}]}, 'in "a", it is hot'),
        ({"periods": [{"period": "a", "share": 1, "stream": "H1", "price_per_MWh": 5}]}, "does not apply"),
        ({"variation": [{"stream": "H1", "column": "cp_kW_K", "deviation": 5}]}, "Reduce its deviation"),
        ({"variation": [{"stream": "H1", "column": "duty_kW", "deviation": 5}]}, "no duty_kW to vary"),
    ],
)
def test_tables_that_disagree_are_refused(four, change, words):
    with pytest.raises(InputError, match=words):
        rate("heat-recovery", case=four | change)


def test_own_streams_are_never_served_by_the_example_utilities(four):
    with pytest.raises(InputError, match="your own utilities"):
        rate("heat-recovery", case={"streams": four["streams"]})


def test_all_faults_come_at_once(four):
    streams = four["streams"].replace({"target_C": {377: 500, 227: 77}})
    with pytest.raises(InputError) as error:
        rate("heat-recovery", case=four | {"streams": streams})
    assert len(error.value.faults) == 2
