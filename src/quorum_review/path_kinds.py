"""What a path alone says about a file: whether it is source, settings or data, and whether anyone wrote it by hand."""

import posixpath
import re
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SOURCE = _words(
    "ada adb ads apex asm asp aspx astro awk bas bash bat bicep blade bzl c cbl cc cjs cl clj cljc cljs cls cmake cmd "
    "cob coffee cpp cr cs cshtml css cts cu cue cuh cxx d dart eex ejs el elm erb erl ex exs f f90 fish fs fsx ftl gd "
    "gleam glsl go gql gradle graphql groovy h haml hbs hcl heex hh hlsl hpp hrl hs htm html hx hxx inc ino ipynb j2 "
    "java jinja jl js jsp jsx kt kts less liquid lisp lua m metal mjs mk ml mli mm mts mustache nim nix njk pas php "
    "phtml pl pm pp prisma proto ps1 psm1 pug pxd py pyi pyx qml r rake razor rb rego res rkt rmd rs s sass scala scm "
    "scss sh slim sol sql styl sv svelte swift tcl templ tf thrift tmpl tpl ts tsx twig v vala vb vbs vhd vim vue wgsl "
    "xaml zig zsh"
)
_TEMPLATES = _words("eex ejs erb ftl gotmpl hbs in j2 jinja jinja2 liquid mustache njk template tmpl tpl tt twig vm")
_SETTINGS = _words("cfg conf config csproj dockerfile ini jsonc mod properties props service targets tfvars toml")
_SETTINGS_NAME = re.compile(
    r"(^|[._-])(config|settings|schema|openapi|swagger|manifest|policy|permissions|package|composer|pom|docker)"
    r"|(config|settings|manifest)\.|^(requirements|constraints|cmakelists)|^\."
)
_TABLES = _words("arff csv dat fasta geojson gpx jsonl kml log ndjson psv srt tab topojson tsv vtt")
_STRUCTURED = _words("json json5 plist txt xml yaml yml")
_PICTURES = _words("ai dae drawio eps excalidraw gltf lottie pbm pgm ppm ps stl svg xbm xpm")
_BINARIES = _words(
    "7z a avif bmp bz2 class dll docx dylib eot exe flac gif gz icns ico jar jpeg jpg mo mov mp3 mp4 o ogg onnx otf "
    "parquet pdf png pptx psd pyc so sqlite tar tgz tif tiff ttf wasm wav webm webp whl woff woff2 xlsx xz zip zst"
)
_CATALOGUES = _words("arb po pot strings stringsdict xcstrings xlf xliff xtb")
_TEXTS = _STRUCTURED | _words("csv ftl ini lang md mdx properties resw resx rst toml xaml")

_LANGUAGE = (
    "(?:a[fmrsz]|b[egnors]|c[asy]|d[ae]|e[lnostu]|f[aiory]|g[adlu]|h[eiruy]|i[adnstw]|j[av]|k[akmnouy]|l[botv]"
    "|m[gklnrsty]|n[belno]|o[cr]|p[alst]|r[ou]|s[aiklqrvw]|t[aeghklrt]|u[gkrz]|vi|z[hu]|ast|ckb|fil|kab|yue)"
)
_REGION = r"(?:[-_@+](?:r?[a-z]{2}|\d{3}|han[st]|latn|cyrl|latin))"
_LOCALE = rf"(?:{_LANGUAGE}{_REGION}*|[a-z]{{2,3}}{_REGION}+)"
_PLAIN_LOCALE = rf"(?:{_LANGUAGE}{_REGION}+|ar|da|de|en|es|fi|fr|hu|ja|ko|nl|pt|ru|sv|tr|uk|zh)"  # not `id` or `it`
_LANGUAGE_NAME = "(?:arabic|chinese|dutch|english|french|german|italian|japanese|korean|portuguese|russian|spanish)"
_LOCALE_FOLDER = r"(?:_?locales?|i18n|l10n|intl|langs?|languages?|translations?|locali[sz]ations?|messages|strings|nls)"
_IN_LOCALE_FOLDER = re.compile(
    rf"(?:^|[/._-]){_LOCALE_FOLDER}/(?:(?:.*/)?{_LOCALE}/|(?:.*/)?{_LOCALE}\.[^/]*$|.*[._-]{_LANGUAGE}{_REGION}*\.\w+$)"
)
_TRANSLATION = re.compile(
    rf"(?:^|/)(?:locales?|i18n|lang|translations)/(?:[a-z]{{2}}|{_LANGUAGE}(?:cn|tw|[-_]\w+))(?:/[^/]*)?\.(?:json|ya?ml)$|"
    # Android's only qualifier of two or three letters that is no language is `car`.
    rf"(?:^|/)values-(?:b\+)?(?!car/)[a-z]{{2,3}}{_REGION}*/(?:\w*strings\w*|plurals|arrays)\.xml$"
    rf"|\.{_LOCALE}\.res[xw]$"
    rf"|(?:messages?|bundle|strings|labels|texts?|resources)(?:_{_LANGUAGE}{_REGION}*\.properties|\.{_PLAIN_LOCALE})$"
    rf"|(?<!application)(?<!config)_{_PLAIN_LOCALE}\.properties$|(?:^|/)readme[._-](?!en\.){_LANGUAGE}{_REGION}*\.md$"
    rf"|(?:^|/){_LOCALE_FOLDER}/{_LANGUAGE_NAME}[^/.]*\.(?:json|ya?ml|ini|xml)$|(?:^|/)fastlane/metadata/.*\.txt$"
    r"|(?:^|/)(?:en|de|fr|es|pt|ru|ja|ko|zh)[-_](?:us|gb|de|fr|es|br|pt|ru|jp|kr|cn|tw|han[st])\.(?:json|ya?ml)$"
)
_LOCKFILE = re.compile(
    r"(^|/)(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|go\.(work\.)?sum|packages\.lock\.json"
    r"|package\.resolved|\.terraform\.lock\.hcl|pylock\.[^/]*toml|[^/]*\.(lock|lockb|lockfile)"
    r"|[^/]*(runtime|compile)classpath\.txt|dependency[_-]?tree\.txt|gradle/verification-metadata\.xml"
    r"|[^/]*\.deps\.json|project\.assets\.json|(maven_install|nuget-deps)\.json|gomod2nix\.toml)$"
)
_INSTALLED = re.compile(
    r"(^|/)(vendored|_vendor|node_modules|bower_components|site-packages|\.venv|\.yarn|Carthage/Checkouts|Godeps)/"
    r"|(^|(^|/)(ios|macos|iosApp|Example)/)Pods/|(^|/)wwwroot/lib/[^/]+/"
)
_SERVED_FILE = r"(^|/)(assets|public|static|webapp|www|wwwroot)/(?=.*\.(js|css)$)(.*/)?"
_LIBRARY_FOLDER = re.compile(_SERVED_FILE + r"(libs?|libraries|plugins|external)/")
_LIBRARY_NAME = re.compile(
    _SERVED_FILE + r"([a-z][\w.-]*[-@]v?\d+\.\d+\.\d+[/.]|libs?/(ace|angular|bootstrap|ckeditor\d?|codemirror|d3"
    r"|datatables|echarts|font-?awesome|jquery(-ui)?|katex|layui|leaflet|lodash|mathjax|moment|select2|tinymce)/)"
)
_VENDOR = re.compile(r"(?:^|/)(vendor|(?:third|3rd)[_-]?party)/")
_VENDOR_ROOT = re.compile(r"(?:^|/)(_?vendor|vendored|(?:third|3rd)[_-]?party)/")
_UPKEEP = re.compile(  # what builds or refreshes the copies
    r"[^/]*\.(sh|bash|zsh|ps1|bat|cmd|mk|cmake|bzl|bazel|gni?|gradle|gradle\.kts|nix)"
    r"|(gnu)?makefile(\.am)?|cmakelists\.txt|meson\.build|build|justfile|rakefile|dockerfile"
    r"|(build|update|upgrade|sync|refresh|(re)?vendor)([_-]\w+)?\.(py|rb|pl|rs|go)|(update|sync)[_-][\w-]+\.[cm]?[jt]s"
)
_FEATURES = _words(
    "actions api app components controllers domain features handlers integrations java kotlin models modules pages "
    "routes screens services templates views"
)
_PARTS_OF_A_FEATURE = _FEATURES | _words(
    "__init__ admin apps dto entities forms hooks index migrations serializers service tests types urls utils"
)
_SERVED = _words("assets dist javascripts js public static stylesheets wwwroot")
_MINIFIED = re.compile(r"([.-]min\.(js|mjs|css)|\.(js|mjs|css)\.map)$")
_BUNDLE = re.compile(
    r"((^|/)((?<!src/)dist|\.next|\.nuxt|storybook-static)/.*|\.(bundle|chunk|umd)"
    r"|(^|/)(assets|static|public|build)/.*[.-](?=[a-z]*\d)(?=\d*[a-z])[0-9a-f]{8,32})\.([cm]?js|css)$"
)
_GENERATED = re.compile(
    r"(\.pb\.(go|cc|h|swift|dart)|\.pb\.gw\.go|_pb2(_grpc)?\.pyi?|_pb\.(js|d\.ts|rb)|\.generated\.\w+"
    r"|_generated\.(go|h|rs|[jt]s)|\.g\.(cs|dart)|\.(freezed|gr|mocks)\.dart|\.designer\.cs|\.pbxproj|\.tsbuildinfo"
    r"|\.xcassets/(.*/)?contents\.json|^assets/.*\.(meta|prefab|unity))$|(^|/)(__generated__|__pycache__|\.sqlx)/"
    r"|(^|/)(zz_generated\.[\w.]+|(gradlew|mvnw)(\.bat|\.cmd)?|\.pnp\.(cjs|loader\.mjs)|lcov\.info)$"
)
_SNAPSHOT = re.compile(
    r"\.(snap(\.new|\.md)?|snapshot|ambr|golden|(approved|verified|golden)\.(txt|json|xml|html))$"
    r"|/meta/\d+_snapshot\.json$"
)
_SNAPSHOT_FOLDER = re.compile(
    r"(^|/)(__snapshots__|[^/]*\.\w+-snapshots)/|(^|/)(tests?|specs?)/(.*/)?(snapshots|goldens?)/"
)
_RECORDING_FOLDER = re.compile(
    r"(^|/)((vcr[_-])?cassettes|__recordings__)/|(^|/)(tests?|specs?)/(.*/)?(recordings|vcr)/"
)
_DATA_FOLDER = re.compile(
    r"(^|/)_*(data(sets?)?|test[_-]?(data|files)|fixtures?|seeds?|samples?|mocks?|dumps?|corpus|snapshots?|recordings"
    rf"|expected|responses|__files|{_LOCALE_FOLDER})_*/"
)
_TEST_FOLDER = re.compile(r"(^|/)(tests?|specs?)/")
_FIXTURE_FOLDER = re.compile(r"(^|/)_*(test[_-]?(data|files)|fixtures?)_*/")


def extension(path: str) -> str:
    return posixpath.splitext(path)[1][1:].lower()


def is_source(path: str) -> bool:
    return extension(path) in _SOURCE or is_template(path)


def is_settings(path: str) -> bool:
    """A file that configures something. One with no extension, such as a Makefile or a script, counts as such."""
    kind, name = extension(path), posixpath.basename(path).lower()
    if kind in _STRUCTURED:
        return bool(_SETTINGS_NAME.search(name)) or (kind in ("yml", "yaml") and not in_data_folder(path))
    return not kind or kind in _SETTINGS or name.startswith("dockerfile")


def is_template(path: str) -> bool:
    return extension(path) in _TEMPLATES


def is_notebook(path: str) -> bool:
    return extension(path) == "ipynb"


def is_table(path: str) -> bool:
    return extension(path) in _TABLES


def may_be_data(path: str) -> bool:
    """Whether the format is one that bulk data comes in. A small file of this kind is often written by hand."""
    if is_table(path) or is_settings(path):
        return is_table(path)
    is_fixture = _FIXTURE_FOLDER.search(path.lower()) and (not is_source(path) or extension(path) in ("htm", "html"))
    return extension(path) in _STRUCTURED or bool(is_fixture)


def has_binary_name(path: str) -> bool:
    return extension(path) in _BINARIES


def in_data_folder(path: str) -> bool:
    """YAML among tests does not count: there it is mostly the tests themselves."""
    among_tests = _TEST_FOLDER.search(path.lower()) and extension(path) not in ("yml", "yaml")
    return bool(among_tests or _DATA_FOLDER.search(path.lower()))


def in_library_folder(path: str) -> bool:
    """As `static/libs/a.js` is. Teams keep their own helpers in such folders too."""
    return bool(_LIBRARY_FOLDER.search(path.lower()))


def is_named_for_a_language(path: str) -> bool:
    """As `locales/de.ts` and `lang/pt_BR/auth.php` are."""
    return bool(_IN_LOCALE_FOLDER.search(path.lower()))


@lru_cache(maxsize=2**16)
def left_out_by_path(path: str) -> str | None:
    """The kind of file that nobody reviews by hand, if the path shows one. A path that ends in `/` is a folder."""
    lower, kind = path.lower(), extension(path)
    by_hand = (is_source(path) and kind != "html") or bool(_SETTINGS_NAME.search(posixpath.basename(lower)))
    kinds = {
        "lockfile": _LOCKFILE.search(lower),
        "vendored": _is_vendored(path),
        "minified": _MINIFIED.search(lower),
        "bundle": _BUNDLE.search(lower),
        "generated": _GENERATED.search(lower),
        "snapshot": _SNAPSHOT.search(lower) or (not by_hand and _SNAPSHOT_FOLDER.search(lower)),
        "recording": kind in ("har", "cast") or (not by_hand and _RECORDING_FOLDER.search(lower)),
        "picture": kind in _PICTURES,
        "translation": kind in _CATALOGUES
        or _TRANSLATION.search(lower)
        or (kind in _TEXTS and is_named_for_a_language(path)),
    }
    return next((name for name, found in kinds.items() if found), None)


def _is_vendored(path: str) -> bool:
    """`vendor` and `third-party` also name features, so what lies above and below such a folder decides."""
    root = _VENDOR_ROOT.search(path)
    if root and _UPKEEP.fullmatch(path[root.end() :].lower()):
        return bool(_INSTALLED.search(path[: root.start() + 1]))
    if _INSTALLED.search(path) or _LIBRARY_NAME.search(path.lower()):
        return True
    found = _VENDOR.search(path)
    if not found:
        return False
    above, below = path[: found.start()].lower().split("/"), path[found.end() :]
    if re.split("[/.]", below)[0] in _PARTS_OF_A_FEATURE and (found.start() or below.endswith(".py")):
        return False
    if not found.start() or re.match(r"[\w.]+\.(com|org|io|in|dev|net)/|bundle/|composer/", below):
        return True
    if re.search(r"vendor|third.?party", posixpath.basename(below), re.IGNORECASE):
        return False
    if _SERVED.intersection(above) or extension(path) in ("c", "cc", "cpp", "h", "hpp"):
        return True
    return found[1] == "vendor" and _FEATURES.isdisjoint(above)
