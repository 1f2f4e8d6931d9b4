"""The model of model/, compiled and made fast. Tests hold it to the twin person by person."""
