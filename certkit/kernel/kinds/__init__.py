"""One checker for each kind of certificate, beside the derivations that it rests on.

`verify.CHECKERS` names them. A checker takes the document's root and an `Evidence`, and returns the
`Claim` that is proved or raises `Rejected`.
"""
