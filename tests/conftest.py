"""A failed assertion in a helper explains itself, as one in a test does."""

import pytest

pytest.register_assert_rewrite("tests.support")
