"""BPMN, and the parameters with which Prosimos simulates it."""
