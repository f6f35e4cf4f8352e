"""pyanalyze's successor has the same primitives of type evaluation."""

from pyanalyze.extensions import *
