"""From ledgers to answers: pricing, policies, the search, programmes, draws and trials."""
