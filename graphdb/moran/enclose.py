"""Release 0.2 had `RegimeProof` here, so old scripts and pickles still look in this module."""

from graphdb.moran.regime_proof import RegimeProof as RegimeProof
