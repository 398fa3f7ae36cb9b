"""The chance that a flow breaches its SLA in a month or a year, and the credits that this costs."""
