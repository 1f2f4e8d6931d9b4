"""One way to simulate: a model, a sample and strategies give a ledger."""
