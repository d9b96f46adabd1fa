"""Verifiers who judge one finding, and critics who judge its fix."""
