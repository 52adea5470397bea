"""Head loss, the tree solver and the one door to EPANET."""
