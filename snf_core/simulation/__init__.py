"""Networks drawn from the model, with the truth known."""

from snf_core.simulation.game import Game
from snf_core.simulation.simulate import Simulation, simulate
