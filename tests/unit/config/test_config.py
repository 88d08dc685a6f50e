import pytest

from boolchaos.cli.init import init
from boolchaos.config import Config, load_config, yaml
from boolchaos.config.changes import changes
from boolchaos.config.checks import check_feasible
from boolchaos.config.load import file_layer, layers_of, origin_of, presets, resolve
from boolchaos.core.paths import ASSETS
from boolchaos.errors import InputError

TEXT = "# 40 µs\nseed: 010\ncapture:\n  characterize:\n    sample_rate: 5e9\nnmi:\n"


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "my.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(path, **options)

    return load


def test_the_shipped_config_spells_out_every_default():
    shipped = file_layer(ASSETS / "config.yaml")[1]
    assert load_config(ASSETS / "config.yaml") == Config()
    absent = [key for key, old, new in changes(shipped, Config().model_dump()) if old is None]
    assert not absent


@pytest.mark.parametrize("name", presets())
def test_each_preset_loads_and_changes_something(name):
    assert load_config(presets=[name]) != Config()


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.upper().encode(),
        TEXT.replace("  ", "\t").encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace(" ", "\u00a0").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(load, data):
    config = load(data)
    assert (config.seed, config.capture.characterize.sample_rate) == (10, 5e9)
    assert config.capture.characterize.duration == Config().capture.characterize.duration


def test_a_choice_takes_any_letter_case_but_text_keeps_its_own(load):
    config = load("bench: {kind: FILES, label: Lab}\nfpga: {board: iCE40-HX8K}")
    assert (config.bench.kind, config.bench.label) == ("files", "Lab")
    assert config.fpga.board == "ice40-hx8k"


def test_later_layers_win(load):
    config = load("seed: 5\nlattice: {rows: 9}", presets=["quick"], assignments=["lattice.cols=6"])
    assert (config.seed, config.lattice.rows, config.lattice.cols) == (5, 4, 6)


def test_a_dumped_config_loads_back():
    config = load_config(presets=["quick"], assignments=["archive.title='1e3: é #'"])
    text = yaml.dump(config.model_dump(mode="json"))
    assert resolve([("dump", yaml.parse(text, "dump"))]) == config


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bandit: {rnus: 3}", "unknown key 'bandit.rnus'; the nearest valid key is 'bandit.runs'"),
        ("latice: {rows: 3}", "nearest valid key is 'lattice'"),
        ("bins: 3", "nearest valid key is 'nmi.bins'"),
        ("seed: 3\nSEED: 4", "key 'seed' is repeated"),
        ("twin:\n  offset: 0,5", "twin.offset.*decimal point"),
        ("nmi:\n  bins: 8\n  bins: 9", "key 'nmi.bins' is repeated, on lines 2 and 3"),
        ("bandit: {runs: true}", "bandit.runs: cannot be true or false"),
        ("bandit: {runs: 2.5}", "bandit.runs"),
        ("bench: {kind: virtul}", "'virtual'"),
        ("lattice: 24x24", "lattice: should be a section of keys"),
        ("lattice: {xnor: [2, 2]}", "names a node twice"),
        ("capture: {bandit: {duration: 200}}", "units are seconds"),
        ("capture: {bandit: {duration: .nan}}", "capture.bandit.duration"),
        ("lattice:\n\trows: 3\n  cols: 3", "line 2.*not tabs"),
        ("- seed", "key: value"),
        ("a: &a {b: *a}", "not valid YAML"),
        ("seed: !!python/name:os.system", "not valid YAML"),
        ("version: 2", "version"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause(load, text, message):
    with pytest.raises(InputError, match=f"my.yaml.*{message}"):
        load(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assignments": ["seed"]}, "KEY=VALUE"),
        ({"assignments": ["seed=1", "seed=2"]}, "'seed' is repeated"),
        ({"assignments": ["nmi.bin=1"]}, "--set: unknown key 'nmi.bin'"),
        ({"presets": ["quik"]}, "choose from.*quick"),
    ],
)
def test_a_mistake_on_the_command_line(options, message):
    with pytest.raises(InputError, match=message):
        load_config(**options)


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        (["lattice.rows=5", "lattice.cols=7", "bandit.arms=[4, 128]"], "bandit.arms.*has 70"),
        (["capture.bandit.duration=20e-6"], "capture.bandit.duration.*bandit.plays"),
        (["chaos.node=2000"], "chaos.node"),
        (["bench.kind=files"], "files.path"),
    ],
)
def test_an_impossible_run_is_refused_but_its_chip_may_be_built(assignments, message):
    config = load_config(assignments=assignments)
    with pytest.raises(InputError, match=message):
        check_feasible(config, [])
    check_feasible(config, ["bitstream"])


@pytest.mark.parametrize("arguments", [["--set", "chaos.node=2000"], ["figuers"]])
def test_a_refused_run_starts_nothing(cli, tmp_path, arguments):
    assert cli("run", "-d", tmp_path, *arguments, status=1).stderr.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_a_file_is_no_working_folder(cli, tmp_path):
    (tmp_path / "my.yaml").touch()
    assert "is a file" in cli("run", "-d", "my.yaml", status=2, cwd=tmp_path).stderr


def test_init_writes_the_config_once(cli, tmp_path):
    cli("init", tmp_path / "new")
    path = tmp_path / "new" / "config.yaml"
    assert load_config(path) == Config()
    path.write_text("seed: 7")
    assert "exists" in cli("init", tmp_path / "new", status=1).stderr
    assert path.read_text() == "seed: 7"


SMALL = ["lattice.rows=2", "lattice.cols=3"]
PAPER_ARMS = list(Config().bandit.arms)


@pytest.mark.parametrize(
    ("text", "preset", "assignments", "arms"),
    [
        ("", [], [], [4, 8]),
        ("", ["quick"], [], [4, 8]),
        ((ASSETS / "config.yaml").read_text(), [], [], [4, 8]),
        ("bandit: {arms: [4, 64]}", ["quick"], [], [4, 8]),
        ("version: 1\nbandit: {arms: [4, 64]}", [], [], [4, 64]),
        (f"BANDIT: {{ARMS: {PAPER_ARMS}}}", [], [], PAPER_ARMS),
        ("", ["quick"], ["bandit.arms=[4, 8, 16, 32]"], [4, 8, 16, 32]),
        ("", [], ["bench.kind=files"], PAPER_ARMS),
    ],
    ids=range(8),
)
def test_only_arms_that_the_user_did_not_choose_shrink(tmp_path, text, preset, assignments, arms):
    (tmp_path / "my.yaml").write_text(text)
    layers = layers_of(tmp_path / "my.yaml", preset, [*SMALL, *assignments])
    config = resolve(layers)
    assert list(config.bandit.arms) == arms
    assert origin_of(config, layers).dropped_arms[:1] == ((16,) if arms == [4, 8] else ())


@pytest.mark.parametrize("preset", presets())
def test_init_writes_presets_and_settings_between_the_comments(tmp_path, preset):
    assignments = [
        "archive.title='a: b, [c] # é $x'",
        'bench.label="two\\nlines"',
        "bandit.paper_k={5: 0.5}",
        "twin.step=1e-11",
        "files.path='010'",
    ]
    init(tmp_path, [preset], assignments)
    path = tmp_path / "config.yaml"
    assert load_config(path) == load_config(presets=[preset], assignments=assignments)
    shipped = (ASSETS / "config.yaml").read_text().splitlines()
    assert all(line.partition("# ")[2] in path.read_text() for line in shipped)


def test_the_arms_that_init_writes_still_follow_the_lattice(tmp_path):
    init(tmp_path, ["quick"], SMALL)
    path = tmp_path / "config.yaml"
    assert load_config(path).bandit.arms == (4, 8)
    assert load_config(path, assignments=["lattice.rows=3"]).bandit.arms == (4, 8, 16)


def test_init_writes_nothing_after_a_mistake(cli, tmp_path):
    done = cli("init", tmp_path / "new", "--preset", "quick", "--set", "sede=2", status=1)
    assert "unknown key 'sede'" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--config", "seed=2"], "write --set seed=2"), (["--cores", "0"], "a whole number from 1")],
)
def test_a_misused_option_says_what_to_write(cli, tmp_path, arguments, message):
    assert message in cli("run", *arguments, status=1, cwd=tmp_path).stderr
