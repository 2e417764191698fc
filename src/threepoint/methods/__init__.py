"""How each method trains a policy. A new method is one file and one line in METHODS."""

from threepoint.methods import own
from threepoint.methods.ars import ArsV1, ArsV2
from threepoint.methods.ask_tell import AskTellSearch
from threepoint.methods.base import LinearSearch, Method, RunSettings, SearchSettings
from threepoint.methods.btp import Btp
from threepoint.methods.cma_es import CmaEs
from threepoint.methods.importance import SmtpIs, StpIs
from threepoint.methods.natural_gradient import NaturalGradient
from threepoint.methods.three_point import Smtp, Stp
from threepoint.methods.trpo import Trpo

__all__ = ["METHODS", "AskTellSearch", "LinearSearch", "Method", "RunSettings", "SearchSettings"]


class _Methods(dict[str, type[Method]]):
    """It lists our methods. Asked for `my_module:MyMethod`, it loads the user's."""

    def __missing__(self, name: str) -> type[Method]:
        if not own.is_users(name):
            raise KeyError(name)
        return own.load(name).kind


# In the order of the paper's table, then the two that it lacks.
METHODS = _Methods(
    {
        "stp": Stp,
        "stp-is": StpIs,
        "smtp": Smtp,
        "smtp-is": SmtpIs,
        "ars-v1t": ArsV1,
        "ars-v2t": ArsV2,
        "ng-lin": NaturalGradient,
        "trpo-nn": Trpo,
        "cma-es": CmaEs,
        "btp": Btp,
    }
)
