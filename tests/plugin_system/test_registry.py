import sys

import pytest

from pipebench import InputError, PluginError, create, load_instance
from pipebench.plugin_system import loading
from pipebench.plugin_system.registry import Registry, load_plugins
from tests.support.plugins import registry_of, source, write

GOOD = source("mutation", name="good")
MINE = source("mutation")

BROKEN = {
    "import failure": ("x = 1\n1 / 0", "ZeroDivisionError: division by zero (plugin0.py, line 2)"),
    "failure in a library": ("import json\njson.loads('')", "(plugin0.py, line 2)"),
    "syntax error": ("def (", "SyntaxError"),
    "exit": ("raise SystemExit(3)", "SystemExit: 3"),
    "missing module": ("import no_such_module", "pip install no_such_module"),
    "misspelt hook": (
        MINE.replace("_mutations", "_mutation"),
        "did you mean 'pipebench_mutations'?",
    ),
    "misspelt and unmarked": (
        MINE + "def pipebench_pases(): ...",
        "did you mean 'pipebench_passes'?",
    ),
    "unmarked hook": (
        MINE.replace("@pipebench.hookimpl", ""),
        "pipebench_mutations lacks @pipebench.hookimpl",
    ),
    "no hook": ("", "no function marked @pipebench.hookimpl"),
    "hook with arguments": (MINE.replace("_mutations()", "_mutations(rate)"), "rate"),
    "hook that raises": (MINE.replace("{'mine': Mine}", "{}['key']"), "KeyError: 'key'"),
    "other API": (MINE + "PIPEBENCH_API = 2", "wants plugin API 2, and this pipebench has API 1"),
    "list of classes": (MINE.replace("{'mine': Mine}", "[Mine]"), "must return a dictionary"),
    "object for a class": (MINE.replace(": Mine}", ": Mine()}"), "must be a class"),
    "name that no SPEC can hold": (source("mutation", name="a+b"), "'a+b' may hold only"),
    "no method": (MINE.replace("__call__", "mutate"), "has no method __call__"),
    "no dataclass": (
        source("mutation", fields="rate: float = pipebench.parameter(1.0)").replace(
            "@dataclass(frozen=True)", ""
        ),
        "lacks @dataclass",
    ),
    "field without default": (source("mutation", fields="rate: float"), "'rate' needs a default"),
    "field of no simple type": (
        source("mutation", fields="rates: tuple = ()"),
        "'rates' must be a bool, int",
    ),
    "requires as a list": (
        source("mutation", fields="requires = ['torch']"),
        "`requires` must map",
    ),
}


@pytest.mark.parametrize(("text", "cause"), BROKEN.values(), ids=BROKEN)
def test_a_broken_plugin_is_named_in_one_warning_and_the_rest_works(tmp_path, text, cause):
    registry = registry_of(tmp_path, text, GOOD)
    (warning,) = registry.warnings
    assert "plugin0.py is skipped" in warning
    assert cause in warning
    assert "\n" not in warning
    assert [entry.name for entry in registry.entries() if not entry.origin.version] == ["good"]
    assert registry.setting("simulator", "reference").build()


def test_a_name_stays_with_its_first_holder_and_the_newcomers_other_plugins_load(tmp_path):
    text = source("simulator", "...").replace(
        "{'mine': Mine}", "{'reference': Mine, 'other': Mine}"
    )
    registry = registry_of(tmp_path, text)
    (warning,) = registry.warnings
    assert "simulator 'reference' is taken by pipebench" in warning
    assert registry.entry("simulator", "reference").origin.built_in
    assert registry.entry("simulator", "other").plugin_class.__name__ == "Mine"


def test_two_kinds_may_share_a_name(tmp_path):
    registry = registry_of(tmp_path, MINE, source("crossover"))
    assert not registry.warnings
    assert registry.entry("mutation", "mine") != registry.entry("crossover", "mine")


def install(folder, distribution, module):
    info = folder / f"{distribution}-2.5.dist-info"
    info.mkdir()
    write(info, f"Metadata-Version: 2.1\nName: {distribution}\nVersion: 2.5\n", "METADATA")
    write(info, f"[pipebench]\nany = {module}\n", "entry_points.txt")


def test_entry_points_are_isolated_too_and_cannot_take_a_built_in_name(tmp_path, monkeypatch):
    modules = {
        "a_thief": source("simulator", "...", name="reference"),
        "a_wreck": "1 / 0",
        "a_worker": GOOD,
    }
    for module, text in modules.items():
        install(tmp_path, module, module)
        write(tmp_path, text, f"{module}.py")
    install(tmp_path, "a_ghost", "a_ghost")
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry(loading.installed())
    for module in modules:
        sys.modules.pop(module, None)
    ghost, thief, wreck = registry.warnings
    assert "pip uninstall a_ghost" in ghost
    assert "a_thief 2.5" in thief
    assert "ZeroDivisionError" in wreck
    assert registry.entry("simulator", "reference").origin.built_in
    assert str(registry.entry("mutation", "good").origin) == "a_worker 2.5"


def test_what_a_plugin_prints_on_import_goes_to_standard_error(tmp_path, capsys):
    registry_of(tmp_path, MINE + "print('hello')")
    assert capsys.readouterr() == ("", "hello\n")


def test_an_edit_is_seen_at_once_and_a_file_given_twice_loads_once(tmp_path):
    for rate in (1, 2):
        path = write(tmp_path, source("mutation", fields=f"rate: int = {rate}"))
        assert create("mutation", "mine", [path]).rate == rate
        assert not load_plugins([path, tmp_path / ".." / tmp_path.name / path.name]).warnings


def test_a_lone_file_may_import_its_neighbour(tmp_path):
    write(tmp_path, "RATE = 7", "neighbour_of_mine.py")
    path = write(
        tmp_path,
        source("mutation", fields="rate: int = RATE", before="from neighbour_of_mine import RATE"),
    )
    assert create("mutation", "mine", [path]).rate == 7


def test_a_file_that_cannot_be_read_is_the_users_mistake(tmp_path):
    with pytest.raises(InputError, match=r"cannot read the plugin .*absent\.py"):
        load_plugins([tmp_path / "absent.py"])


def test_a_missing_optional_dependency_says_what_to_install_and_only_when_used(tmp_path):
    fields = "requires = {'no_such_module.part': 'no-such-package', 'numpy': 'numpy'}"
    registry = registry_of(tmp_path, source("algorithm", "...", fields=fields))
    assert not registry.warnings
    with pytest.raises(InputError, match=r"algorithm 'mine' needs: pip install no-such-package$"):
        registry.recipe("mine")


@pytest.mark.parametrize(
    ("raised", "seen", "message"),
    [
        ("ValueError('too odd')", InputError, "mine: too odd"),
        ("KeyError(1)", PluginError, "'mine' cannot be made"),
    ],
)
def test_a_plugin_may_refuse_its_parameters_and_any_other_error_is_its_own(
    tmp_path, raised, seen, message
):
    registry = registry_of(
        tmp_path, source("algorithm", "...", fields=f"def __post_init__(self): raise {raised}")
    )
    with pytest.raises(seen, match=message):
        registry.recipe("mine")


@pytest.fixture
def nested(tmp_path):
    host = "size: int = 3\nmutation: object = pipebench.plugin('mutation', 'inner:rate=0.5')"
    rate = "rate: float = pipebench.parameter(0.1, minimum=0, maximum=1)"
    return registry_of(
        tmp_path,
        source("algorithm", "...", name="host", fields=host),
        source("mutation", name="inner", fields=rate),
        source("mutation", name="other", fields=rate),
        source("pass", "...", name="polish", fields="evaluations: int = 10"),
        source(
            "algorithm",
            "...",
            name="snake",
            fields="tail: object = pipebench.plugin('algorithm', 'snake')",
        ),
    )


@pytest.mark.parametrize(
    ("spec", "full"),
    [
        ("host", "host:mutation=inner,mutation.rate=0.5,size=3"),
        (
            "host:size=3.0, mutation.rate=.50,mutation=inner",
            "host:mutation=inner,mutation.rate=0.5,size=3",
        ),
        ("host:mutation=other", "host:mutation=other,mutation.rate=0.1,size=3"),
        ("host:mutation.rate=-0", "host:mutation=inner,mutation.rate=0.0,size=3"),
        (
            "host+polish:evaluations=1e+3",
            "host:mutation=inner,mutation.rate=0.5,size=3+polish:evaluations=1000",
        ),
    ],
)
def test_a_spec_has_one_full_form_which_resolves_to_itself(nested, spec, full):
    assert str(nested.recipe(spec)) == full == str(nested.recipe(full))


def test_nested_parameters_reach_the_nested_plugin(nested):
    host = nested.recipe("host:mutation=other,mutation.rate=1").algorithm.build()
    assert (host.size, host.mutation.rate) == (3, 1.0)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("hots", "unknown algorithm 'hots'; did you mean 'host'?"),
        ("host+polsh", "unknown pass 'polsh'; did you mean 'polish'?"),
        ("host:sise=1", "host: unknown parameter 'sise'; did you mean 'size'?"),
        ("host:size.x=1", "unknown parameter 'size.x'"),
        ("host:mutation.rat=1", "did you mean 'mutation.rate'?"),
        ("host:mutation.rate=2", "mutation.rate must be from 0 to 1, not 2"),
        ("host:mutation=iner", "unknown mutation 'iner'; did you mean 'inner'?"),
        ("host:mutation=other:rate=1", "write mutation=other,mutation.rate=1"),
        ("inner", "try --algo ALGORITHM:mutation=inner"),
        ("polish", "try --algo ALGORITHM+polish"),
        ("reference", "try --simulator reference"),
        ("snake", "holds itself"),
    ],
)
def test_a_mistake_in_a_spec_names_its_cause(nested, spec, message):
    with pytest.raises(InputError) as raised:
        nested.recipe(spec)
    assert message in str(raised.value)


def test_one_path_is_taken_for_plugins_and_what_one_requires_is_imported_before_it_warms_up(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "slow_library.py").write_text("")
    (file := tmp_path / "needy.py").write_text(
        "import sys, pipebench\n"
        "class Needy:\n"
        "    requires = {'slow_library': 'slow-library'}\n"
        "    def warm_up(self, instance): self.ready = 'slow_library' in sys.modules\n"
        "    def __call__(self, problem, rng): pass\n"
        "@pipebench.hookimpl\n"
        "def pipebench_algorithms(): return {'needy': Needy}\n"
    )
    for plugins in (file, str(file)):
        assert type(create("algorithm", "needy", plugins)).__name__ == "Needy"
    assert "slow_library" not in sys.modules
    assert (
        load_plugins(file)
        .setting("algorithm", "needy")
        .build(load_instance("P07-1", plugins=file))
        .ready
    )


TWO_HOOKS = """
import pipebench
class First:
    def __call__(self, problem, rng): ...
class Second(First): ...
@pipebench.hookimpl
def pipebench_algorithms(): return dict(first=First)
@pipebench.hookimpl(specname="pipebench_algorithms")
def pipebench_more(): return dict({}=Second)
"""


def test_every_implementation_of_a_hook_in_a_module_counts(tmp_path):
    registry = registry_of(tmp_path, TWO_HOOKS.format("second"))
    assert {"first", "second"} <= {entry.name for entry in registry.entries("algorithm")}
    (warning,) = registry_of(tmp_path, TWO_HOOKS.format("first")).warnings
    assert "offers two classes as 'first'" in warning
