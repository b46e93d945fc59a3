import numpy as np
import pytest

from gibbsmap import GibbsmapWarning, read_data

pytestmark = pytest.mark.filterwarnings("error::gibbsmap.GibbsmapWarning")

NAMES = ["ethanol", "water"]

NAN = np.nan


@pytest.mark.parametrize("header", ["y1,T/K", "x1,Dew point (K)", "z1,T_dew/K", "# Dew points\nx1,T/K", "y1,Tdew (K)"])
def test_dew_points_alone(upload, header):
    data = read_data(upload(f"{header}\n0.44,359.65\n0.585,354.75\n1,351.45"), NAMES, P=1.013)
    assert np.array([data.x1, data.y1]) == pytest.approx(np.array([[NAN, NAN, 1], [0.44, 0.585, 1]]), nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        "z1,Bubble point (K),Dew point (K)\n0.1,359.65,370.3\n0.3,354.75,364.5",
        "x1,T_bubble/K,T_dew/K\n0.1,359.65,370.3\n0.3,354.75,364.5",
        "x1,T/K,type\n0.1,359.65,BP\n0.3,354.75,BP\n0.1,370.3,DP\n0.3,364.5,DP",
        "z1,T/K,phase\n0.1,359.65,liquid\n0.3,354.75,liquid\n0.1,370.3,vapor\n0.3,364.5,vapor",
        "x1,y1,T/K\n0.1,,359.65\n0.3,,354.75\n,0.1,370.3\n,0.3,364.5",
    ],
)
def test_bubble_and_dew_points_measured_apart(upload, tmp_path, text):
    read_data(upload(text), NAMES, P=1.013).save(tmp_path / "again.csv")
    data = read_data(tmp_path / "again.csv")
    wanted = [[359.65, 354.75, 370.3, 364.5], [0.1, 0.3, NAN, NAN], [NAN, NAN, 0.1, 0.3]]
    assert np.array([data.T, data.x1, data.y1]) == pytest.approx(np.array(wanted), nan_ok=True)


def test_the_two_ends_of_a_tie_line_on_two_rows(upload):
    data = read_data(upload("T/K,x1,phase\n359.65,0.1,L\n359.65,0.44,V\n354.75,0.3,L\n354.75,0.585,V"), P=1.013)
    assert (data.kind, list(data.x1), list(data.y1)) == ("vle", [0.1, 0.3], [0.44, 0.585])


def test_one_missing_liquid_is_a_slip(upload):
    with pytest.warns(GibbsmapWarning, match="there is no liquid composition: line 3"):
        assert len(read_data(upload("T/K,x,y\n359.65,0.1,0.44\n354.75,,0.585\n352.95,0.5,0.655"), P=1)) == 2
