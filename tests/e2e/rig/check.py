"""`ttgate check`, as the tests of configuration and tag files use it."""
import yaml

from rig.gateway import ttgate


def write(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())


def understood(*arguments, **options):
    """The settings that the program takes from a valid configuration, and its warnings."""
    result = ttgate("check", "--print", *arguments, **options)
    assert result.returncode == 0, result.stderr
    return yaml.safe_load(result.stdout), result.stderr.splitlines()


def refused(*arguments, **options):
    """The errors in an invalid configuration."""
    result = ttgate("check", *arguments, **options)
    assert (result.returncode, result.stdout) == (2, ""), result.stderr
    return [line for line in result.stderr.splitlines()[:-1] if ": warning: " not in line]


def assert_findings(lines, place, expected):
    """Each (line number, words) in `expected` matches one of the lines, and none is left over."""
    left = list(lines)
    for number, words in expected:
        match = [line for line in left if line.startswith(f"{place}:{number}: ") and words in line]
        assert match, f"no finding on line {number} with {words!r} in:\n" + "\n".join(lines)
        left.remove(match[0])
    assert not left
