"""Test inversion: from a procedure to certified intervals and an accepted grid."""
