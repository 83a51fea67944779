"""Polynomials written as the papers print them."""

from typing import Any


def poly(x: Any, *coefficients: float) -> Any:
    """c₀ + c₁ x + c₂ x² + …"""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total
