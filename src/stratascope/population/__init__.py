"""Who is screened: risk groups, life tables and birth cohorts."""
