"""Authors and licences in the RO-Crate metadata, as the `rocrate` package reads them."""

import pytest
from rocrate.rocrate import ROCrate

from boolchaos.config import load_config
from boolchaos.errors import InputError
from support.runs import Folder

# ORCID's own example of an iD that ends in X.
ORCID = "0000-0002-1694-233X"


def crate_of(path, *assignments):
    return ROCrate(Folder(path, *assignments).job("table", {"results/a b.csv": "x\n"}).archive())


def test_an_author_may_have_an_orcid_and_an_affiliation(tmp_path):
    author = f"{{name: Author 2, orcid: 'orcid.org/{ORCID.lower()}', affiliation: The lab}}"
    crate = crate_of(tmp_path, f"archive.authors=[Author 1, {author}]")
    plain, full = crate.root_dataset["author"]
    assert (plain["name"], plain.get("affiliation")) == ("Author 1", None)
    assert (full.id, full["name"]) == (f"https://orcid.org/{ORCID}", "Author 2")
    assert full["affiliation"]["name"] == "The lab"


@pytest.mark.parametrize(
    ("orcid", "cause"), [("0000-0002-1694-2330", "wrong check digit"), ("1694", "has the form")]
)
def test_a_mistyped_orcid_is_refused(orcid, cause):
    with pytest.raises(InputError, match=f"archive.authors: .*{cause}"):
        load_config(assignments=[f"archive.authors=[{{name: Author 1, orcid: '{orcid}'}}]"])


@pytest.mark.parametrize(
    ("licence", "identifier"),
    [
        ("cc-by-4.0", "https://spdx.org/licenses/CC-BY-4.0"),
        ("Proprietary", "#licence"),
        ("All rights reserved", "#licence"),
        ("MIT OR Apache-2.0", "#licence"),
        ("LicenseRef-Lab", "#licence"),
        ("https://example.org/terms", "https://example.org/terms"),
    ],
)
def test_only_an_spdx_identifier_becomes_an_spdx_link(tmp_path, licence, identifier):
    found = crate_of(tmp_path, f"archive.license={licence}").license
    assert found.id == identifier
    assert found["name"].lower() == licence.lower()
