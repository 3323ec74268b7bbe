"""What the Inversion, Envelopes and Compare pages are made of."""
