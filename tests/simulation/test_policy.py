import io
import pickle
import zipfile

import numpy as np
import pytest
from support import linear_policy

from threepoint.errors import UserError
from threepoint.runs.policy_file import MAX_BYTES, load_policy, to_bytes
from threepoint.simulation.policy import Policy


@pytest.fixture(scope="module")
def arrays():
    return dict(np.load(io.BytesIO(to_bytes(linear_policy("Hopper-v5", clip=True)))))


def test_the_file_holds_the_documented_arrays_and_formula(arrays, tmp_path):
    path = tmp_path / "policy.npz"
    path.write_bytes(to_bytes(Policy.from_arrays(arrays)))
    with np.load(path) as file:
        assert set(file) == {
            "format",
            "env",
            "weights",
            "bias",
            "obs_mean",
            "obs_std",
            "clip",
            "arguments",
            "fingerprint",
            "sources",
        }
        assert (file["format"], file["env"], file["clip"]) == (3, "Hopper-v5", True)
        observation = np.arange(11.0)
        action = file["weights"] @ ((observation - file["obs_mean"]) / file["obs_std"]) + file["bias"]
    np.testing.assert_array_equal(load_policy(path).act(observation), action)


def test_a_policy_written_with_plain_numpy_loads(arrays, tmp_path):
    np.savez_compressed(tmp_path / "p.npz", **arrays | {"weights": np.ones((11, 3), np.float32).T, "clip": 0})
    policy = load_policy(tmp_path / "p.npz")
    assert policy.layers[0][0].tolist() == [[1.0] * 11] * 3 and policy.clip is False


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"format": 4}, "newer format 4"),
        ({"format": "one"}, "no valid format"),
        ({"weights": np.zeros((11, 3))}, "wrong shape"),
        ({"obs_std": np.ones(4)}, "wrong shape"),
        ({"bias": np.full(3, np.nan)}, "NaN"),
        ({"obs_std": np.zeros(11)}, "must be positive"),
        ({"weights": np.array([["a"]])}, "real numbers"),
        ({"env": 5}, "one text"),
        ({"weights": None}, "no 'weights'"),
    ],
)
def test_a_faulty_policy_is_named_as_such(arrays, tmp_path, change, complaint):
    np.savez(
        tmp_path / "p.npz", **{key: value for key, value in (arrays | change).items() if value is not None}
    )
    with pytest.raises(UserError, match=complaint):
        load_policy(tmp_path / "p.npz")


def test_damage_is_named_or_harmless(arrays, tmp_path):
    original, random, path = (
        to_bytes(Policy.from_arrays(arrays)),
        np.random.default_rng(0),
        tmp_path / "p.npz",
    )
    for cut in range(0, len(original), 97):
        path.write_bytes(original[:cut])
        with pytest.raises(UserError, match="damaged"):
            load_policy(path)
    for position in random.integers(len(original), size=300):
        path.write_bytes(original[:position] + bytes([original[position] ^ 0x55]) + original[position + 1 :])
        try:
            loaded = load_policy(path)
        except UserError:
            continue
        assert to_bytes(loaded) == original


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_loading_never_unpickles(arrays, tmp_path):
    trap = Trap(tmp_path / "sprung")
    np.savez(tmp_path / "object.npz", **arrays | {"bias": np.array([trap], dtype=object)})
    (tmp_path / "pickle.npz").write_bytes(pickle.dumps(trap))
    for name in ("object.npz", "pickle.npz"):
        with pytest.raises(UserError, match="not a policy"):
            load_policy(tmp_path / name)
    assert not trap.path.exists()


def test_the_size_limit_holds_packed_and_unpacked(tmp_path):
    with (tmp_path / "large.npz").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with zipfile.ZipFile(tmp_path / "packed.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("weights.npy", bytes(MAX_BYTES + 1))
    for name in ("large.npz", "packed.npz"):
        with pytest.raises(UserError, match="limit of 64 MB"):
            load_policy(tmp_path / name)
