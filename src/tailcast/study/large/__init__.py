"""The large study: every preset on 108 portfolios, at one day and at ten. :mod:`.design` fixes what is done."""
