import ast
import inspect

import pytest

from mechopt.mechanisms.linkage import analysis, forces, kinematics, loads, locking, measures


@pytest.mark.parametrize("module", [analysis, forces, kinematics, loads, locking, measures])
def test_no_fused_step_takes_a_power(module):
    """Its last bit would depend on which machine was compiled first in the process."""
    nodes = ast.walk(ast.parse(inspect.getsource(module)))
    assert not [node.lineno for node in nodes if isinstance(getattr(node, "op", None), ast.Pow)]
