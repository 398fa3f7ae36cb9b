from fave_core.runtime.cache import BYTES_PER_ENTRY, Cache


def test_the_cache_drops_what_was_used_longest_ago():
    cache = Cache(2 * BYTES_PER_ENTRY + 5)
    cache.put("old", "ab", 2)
    cache.put("newer", "cd", 2)
    cache.get("old")
    cache.put("newest", "ef", 2)
    assert [cache.get(key) for key in ("old", "newer", "newest")] == ["ab", None, "ef"]
