"""Any model as data: equations and a schedule, compiled to a step, and analysed through that alone."""
