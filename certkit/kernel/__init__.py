"""The trusted base: the only code that says "verified".

It uses the standard library only, integers only, and relative imports only, so that the
package also runs alone as `check.pyz`.

Start at `verify.verify`, which checks one certificate with a checker from `kinds/`.
`store.files.check_file` checks a file or a bundle.
"""
