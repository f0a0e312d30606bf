"""Find disease genes from exome variants, gene expression and a protein network."""

__version__ = "0.1.0"
