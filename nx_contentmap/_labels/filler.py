"""Words and values that tell a reader nothing, and so stay out of labels."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from .._attributes.attribute import Attribute
from .._attributes.bookkeeping import HASH
from .._attributes.text import ENGLISH
from .._support.arrays import Bools, Ints

# Articles, pronouns, prepositions, conjunctions and auxiliaries. Those that are also
# common English nouns, such as "war", "man" and "son", are not listed.
_FILLER = {
    "English": "using use used uses based new one two three like make given get gets",
    "abstracts": """
        paper present presents presented propose proposed demonstrate describe
        describes described show shows shown results approach
    """,
    "the web": "http https www com org html amp nbsp",
    "German": """
        der die das den dem des ein eine einer einem einen eines und oder aber auch
        als wie wenn dass weil im in ins am an auf aus bei beim bis durch für
        gegen mit nach ohne seit über um unter vom von vor zu zum zur ich du er sie es
        wir ihr sich sein seine seiner ihre ihrer unser unsere dieser diese dieses ist
        sind wird werden wurde wurden haben hatte kann nicht nur noch schon sehr hier
    """,
    "French": """
        le la les un une des du de au aux et ou où mais donc que qui quoi dont ce cet
        cette ces dans par pour sur sous avec sans chez entre vers en je tu il elle
        nous vous ils elles se sa ses leur leurs notre nos votre vos est sont été être
        était ont avoir ne pas très tout tous aussi comme qu
    """,
    "Spanish": """
        el la los las lo un una unos unas del al de en con por para sin sobre desde
        hasta entre y o pero que qué como cuando donde porque se su sus mi tu te le les
        nos yo él ella ellos este esta estos estas ese esa es está están fue ser ha han
        hay más muy ya también todo todos nuestro nuestra
    """,
    "Portuguese": """
        os as um uma uns umas do da dos das no na nos nas ao aos à às pelo pela em com
        sem e ou mas não sim seu sua seus suas meu minha ele ela eles você isso esse
        essa é são foi tem há mais muito já também
    """,
    "Italian": """
        il lo gli i uno di dei del della delle dello degli dell nel nella nei nelle
        nell sul sulla alla alle allo agli ai dal dalla tra fra che chi cui ed ma non
        più anche si ci suo sua suoi loro questo questa è sono stato essere hanno
    """,
    "Dutch": """
        het een van voor naar bij uit aan op om tot te ook maar dat dit deze zijn wordt
        werd heeft hebben niet nog wel zich hij zij wij ik ze er
    """,
    "Swedish, Danish and Norwegian": """
        och og att är ett det som på av af till til för från fra med inte ikke har var
        jag jeg han hon hun vi sig seg eller
    """,
    "Polish and Czech": """
        na się nie od po przez dla jest są był była że oraz jak ale czy lub ten to tym
        tego który która które za ze ve je jsou byl jako nebo který která které
    """,
    "Russian and Ukrainian": """
        во на не но по из за от до со об для при под над без что как это этот эта он она
        они мы вы его её их был была было были есть или же бы так также который все та
        що як це від із
    """,  # noqa: RUF001
}
_WORDS = ENGLISH.union(*(words.split() for words in _FILLER.values()))
_VOCABULARY = 100  # values; a field of tags or counts with more is read as words
_SERIAL = re.compile(r"\d{1,3}|\d{5,}|(?=(?:\D*\d){4})(?=.*[a-z])[0-9a-z]{8,}")


@lru_cache(maxsize=1 << 16)
def is_filler(word: str) -> bool:
    """Say whether a text's word is filler, a stray letter, or a number but no year."""
    is_letter = len(word) == 1 and word != word.swapcase()
    return is_letter or word.lower() in _WORDS or bool(_SERIAL.fullmatch(word[:100]))


def are_words(attribute: Attribute) -> bool:
    is_listed = attribute.kind in ("tags", "vector") and not attribute.encoded.soft
    many = is_listed and len(attribute.encoded.labels) > _VOCABULARY
    return attribute.kind == "text" or (many and not attribute.is_dense)


def is_readable(value: Any, attribute: Attribute) -> bool:
    if not isinstance(value, str):
        return True
    # A tag in capitals, such as "IT", is no filler.
    is_word = attribute.kind == "text" or (value.islower() and are_words(attribute))
    return not (HASH.fullmatch(value[:200]) or (is_word and is_filler(value)))


def readable_values(attribute: Attribute, values: Ints) -> Bools:
    """Mark those of a field's values that are no filler. Each is judged once."""
    known, labels = attribute.readable, attribute.encoded.labels
    new = np.flatnonzero((np.bincount(values, minlength=len(known)) > 0) & (known < 0))
    known[new] = [is_readable(labels[value], attribute) for value in new.tolist()]
    return known[values] > 0
