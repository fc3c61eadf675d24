"""The tables and figures of Cavalcante, Lopes & Scarf (2018), recomputed."""

from validation.paper.reproduction import Reproduction, reproduce

__all__ = ["Reproduction", "reproduce"]
