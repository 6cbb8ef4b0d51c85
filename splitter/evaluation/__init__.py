"""Detectors against label files: figures, ROC curves and calibration."""
