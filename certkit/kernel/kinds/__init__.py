"""One checker for each kind of certificate, beside the derivations that it rests on."""
