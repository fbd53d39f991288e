"""Plots and pictures of the results of phasefield, made without a display or OpenGL."""
