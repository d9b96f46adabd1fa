"""The words by which `classify` tells a rule from a chore, a blurb or an order to an agent.

They are matched against text in which each code span has become `code`, `command` or `page`.
"""

import re


def _words(listed: str) -> str:
    """A regex for any of these words or phrases, written with `_` for a space."""
    return rf"\b(?:{'|'.join(listed.split()).replace('_', ' ')})\b"


def _cue(*choices: str) -> re.Pattern[str]:
    return re.compile("|".join(choices), re.IGNORECASE)


# Code spans, as written.

_TOOL = _words(
    "npm npx pnpm yarn bunx? node deno make cmake ninja cargo go(?!_func) gofmt uvx? pip3? poetry pdm python3? pytest "
    "tox ruff mypy pyright black pre-commit mvnw? gradlew? dotnet bundle rake rails composer php mix mage flutter dart "
    "swift xcodebuild docker docker-compose kubectl helm terraform git gh jj task just mise nix bazel turbo nx bash sh "
    "curl rm rg grep cd source brew apt(?:-get)? tsc eslint prettier biome rubocop golangci-lint"
)
COMMAND = re.compile(
    rf"\$ .*|{_TOOL} [-\w.].*|(?:\./|bin/|scripts/)[\w./-]+ .*|[\w./-]+\.sh|[\w-]+ (?:.* )?--\w.*"
    r"|git|gh|npm|pnpm|yarn|bun|uv|pip|poetry|prettier|pre-commit|-[a-z]+(?: .*)?|--[\w-]+ --.*"
    r"|(?:feat|fix|chore|docs|refactor)(?:\(.*\))?[:/].*|[A-Z_]+=\S+"  # a commit message, a branch or a setting
)
FLAG = re.compile(r"--[\w-]+(?:[= ]\S+)?")  # unless it is a variable of a style sheet
STYLE_SHEET = _cue(_words("s?css var variables? tokens? colou?rs? propert(?:y|ies) themes? bem modifiers?"))
COMMAND_PART = _cue(_words("arguments? flags? options?"))
BARE_COMMAND = re.compile(rf"(?:^|: )(?:\$ )?{_TOOL}(?! sure)(?: \S+){{1,9}}(?<!\w\.)$")
PAGE = re.compile(r"(?!.*(?i:changelog))\S+\.mdc?(?:#\S*)?|\w+://\S+")

# What tells someone how to write code.

_CONDITION = r"(?:before|after|when|whenever|where|if|for|in|inside|to|on|at|with|unless|even|otherwise)\b[^,]{0,140}, "
_CLAUSE = rf"(?:^|: |(?:^|: ){_CONDITION})[^\w`]{{0,4}}"
_ADVERB = (
    r"(?:(?:always|please|then|also|only|just|explicitly|strictly|instead,?|we|try to|(?:make|be) sure to|remember to)"
    r" ){0,2}"
)
_NOT_A_NOUN = r"(?! ?[:/(-]| (?:is|are|was|has|have|can|will|of|via|by|cases?)\b|$)"
_VERBS = _words(
    "use keep add write make_sure ensure flag return pass put place wrap validate handle treat include define declare "
    "throw raise catch reuse extract split preserve remove delete mark limit give reject require escape guard replace "
    "favou?r prefix annotate inject sanitize enforce register colocate co-locate derive expose assert stub implement "
    "extend emit await convert normali[sz]e parameteri[sz]e redact pin clamp encapsulate rely_on stick_to "
    "separate_\\w+_from default_to organi[sz]e cover indent leverage propagate strip invalidate debounce "
    "capitali[sz]e prevent destructure"
)
_VERBS_OR_NOUNS = _words(  # "Import jobs" is a name, and "Import them lazily" an instruction
    "name import export store log document call set match move group route access render format sort order mock "
    "update follow create provide apply read run end start scope cache close load fetch send build type enable"
)
_OBJECT_OR_MANNER = (
    r"(?= (?:all|every|each|any|only|both|new)\b|.{0,60}`code`|.{0,60}"
    + _words("through via with using under inside in into by explicitly lazily alphabetically")
    + ")"
)
PROHIBITION = _cue(_CLAUSE + _words("never do_not don't avoid"))
DEMAND = _cue(
    r"(?:^|[:,] |\b(?:we|you|and|but|so|please) )[^\w`]{0,4}" + _words("never always do_not don't avoid prefer"),
    _words(
        "must should shouldn't shall may_not forbidden prohibited not_allowed mandatory (?:is|are)_preferred "
        "can_never cannot_be_(?:changed|edited|modified|used) "
        "(?:is|are)_required_(?:for|on|in) required_(?:for|on)_(?:all|every)"
    ),
    r"(?-i:\b(?:ALWAYS|NEVER|DO NOT)\b)",
    r"必须|禁止|不得|不要|不允许|严禁|一律|务必|避免|应当|应该|不能|不可以|请勿|优先使用|统一使用",
    r"必須|しないこと|すること|てはいけ|ください|반드시|금지|해야|하지 않",
    _words(
        "muss müssen niemals immer darf dürfen soll(?:te|ten|en)? doit doivent jamais toujours évite[rz] deben? devem? "
        "nunca siempre sempre evit[ae]r? должн[аоы] должен нельзя никогда всегда запрещено "
        "используй(?:те)? избегай(?:те)? verwende vermeide bevorzuge utilisez préférez prefiere prefira"
    ),
)
REQUIREMENTS = _cue(  # "All changes need to: ...", but not "if you need to:" or "steps that need to:"
    r"^\W*(?P<subject>(?:(?!" + _words("you we if when\\w* that which who not") + r")[\w`-]+,? ){1,6}?)"
    r"(?:(?:must|should|shall)|(?:needs?|ha(?:s|ve)|(?:is|are) (?:required|expected)) to)(?: always| also)?: "
)
CHANGES = _cue(_words("changes? code contributions? patch(?:es)?"))
INSTRUCTION = _cue(
    _CLAUSE + _ADVERB + _VERBS + _NOT_A_NOUN,
    _CLAUSE + _ADVERB + _VERBS_OR_NOUNS + _NOT_A_NOUN + _OBJECT_OR_MANNER,
    _CLAUSE + r"no (?!need|longer|more|.*\b(?:built[ -]in|needed|required|necessary|yet|exists?|available)\b)[\w`]",
    r"^(?:when|for) (?:\S+ ){1,8}(?<!\bto )(?<!\byou )use `code`",
    r"^(?:every|each|all|any|new) (?:\S+ ){1,7}" + _words("needs? requires? gets? go(?:es)? belongs?"),
    _words("go(?:es)?_(?:through|here|in|under) belongs?_(?:in|under) changes_(?:need|require)"),
)
IMPERATIVE = _cue(r"^\W{0,4}" + _ADVERB + _VERBS_OR_NOUNS + _NOT_A_NOUN)
REVIEW_INSTRUCTION = _cue(
    _CLAUSE + _ADVERB + _words("check verify confirm report look_(?:out_)?for watch_(?:out_)?for warn skip ignore")
)
STYLE = _cue(  # a convention even as a mere phrase
    r"\b(?:camel|pascal|snake|kebab|upper_snake|screaming_snake)[ _-]?case\b",
    _words(r"(?:single|double)_quotes trailing_commas (?:\d|two|four)[\s-]spaces? semicolons line_length"),
    r"(?:^|: )`code` (?:over|instead of) `code`",
    r"(?:^|: )(?:[\w`-]+ ){1,2}(?:exports|imports|components|queries|statements) only\.?$",
)
PRESCRIPTION = _cue(r"^(?:each|every) |, (?:not|never) [\w`]|\b(?:instead of|rather than)\b")
GENERALISATION = _cue(  # "Amounts are integer cents", but not "The cache is a map"
    r"^(?:[^:]{1,40}: )?(?!(?:the|this|these|those|it|there|they|an?|some|most|many|both|other)\b)"
    r"(?:(?:each|every|all|new) (?:\S+ ){1,4}|(?:[\w/-]+ ){0,3}[\w/-]+s )(?:always |never |only )?"
    + _words("are is use uses live lives stay stays go goes return returns extend inherit implement follow carry take"),
    r"^(?:[^:]{1,40}: )?(?!the\b)(?:[\w/-]+ ){1,4}" + _words("lives?_(?:in|under|beside|next_to) stays? goes_in"),
    PRESCRIPTION.pattern,
)
DESCRIPTION = _cue(  # of how things happen to be
    r"\b(?:is|are) (?:\w+ly |auto-)?"
    + _words(
        "configured supported available provided cached generated enabled disabled located loaded served managed "
        "built open optional imported deployed included installed used run created detected found documented based"
    ),
    r"\b(?:is|are) (?:for|isolated|independent|automatic\w*|handled|designed|responsible|able|set up)\b",
    _words("you your we our can currently automatically"),
)
NOT_ENGLISH = _cue(r"[^\W\x00-\x7f]", _words("werden wird und nicht les sont los las para con uma são"))

# What no diff shows.

_ORDER = (
    rf"(?:{_CLAUSE}|\b(?:must|should|to|and|then|please) (?:not )?|\b(?:never|always|not|don't) )"
    r"(?:(?:always|never|please|then|also|only|just|first|automatically|carefully|manually|try to) ){0,2}"
)
CHORE = _cue(
    _ORDER + _words("cd activate see consult visit check_out navigate clone rebuild restart regenerate") + "(?![-:])",
    _ORDER + _words("run re-?run install") + r".{0,20}`",
    _ORDER
    + _words("run re-?run execute install launch start invoke")
    + r"(?:.{0,40}(?:`command`|\b(?:test|lint|format|pre-commit|depend|build|server|check|command|script))| it\b)",
    _ORDER + _words("read scan") + r".{0,30}" + _words("examples tests files? code codebase directory folder docs"),
    r"\b(?:automatically|manually|autonomously) run\b|\b(?:as|is) (?:the|an?) (?:reference|example)\b",
    r"`code` tool\b|\btest \w+ (?:loads|works)\b",
    _words("to_(?:debug|discover|verify|inspect|investigate) when_(?:debugging|investigating|troubleshooting)"),
    _words("running") + r" (?:\S+ ){0,2}(?:`|tests|commands|the app)",
    _words("read access refer_to follow check review see look_at documented described")
    + r".{0,60}(?:`page`|\.mdc?\b|https?:|\b(?:docs?|documentation|guides?|guidelines|readme|instructions)\b)",
    r"\b(?:tests?|checks?|lint\w*|builds?|ci|hooks|suite)\b(?: \w+){0,3} (?:pass(?:es)?|green|succeeds?)\b(?! [`at])",
    _words(
        "if_(?:the_)?(?:tests?|build|ci)_fails? "
        "wait_until in_the_foreground freshly_built relaunch\\w* "
        "(?:failing|failed)_(?:tests?|checks?|builds?) test_(?:run|failures?|output) (?:is|are|be)_installed "
        "on_(?:the|your)_path locally dev(?:elopment)?_server virtual_?env(?:ironment)? venv package_manager "
        "terminal_commands? tdd tests?_first coverage_(?:above|of|threshold|target)s? manual(?:ly)?_test\\w* "
        "test_(?:\\w+_)?(?:manually|thoroughly) (?:lint|linter|type|compiler)_(?:errors|warnings) npm pnpm yarn"
    ),
    r"\d ?%\+? (?:\w+ )?coverage|coverage.{0,40}\d ?%",
    _words("before after prior_to when")
    + r" (?:you |each |every |any |an? )?"
    + _words(
        "commit\\w* push\\w* submit\\w* merg\\w+ finish\\w* finali[sz]\\w+ complet\\w+ proceed\\w* starting "
        "open(?:ing)?_a_(?:pr|pull) done hand\\w+_off"
    ),
    _words("before prior_to")
    + r" (?:you |any )?"
    + _words("edit\\w* mak\\w+ writing_(?:any|new|code) implement\\w* changing modifying creating generating coding"),
    r"(?:^|: )use (?:python|node(?:\.js)?|java|go|ruby|php|jdk) v?\d[\d.+x]*(?: only| and|[.,]?$| or)",
    _ORDER + _words("run re-?run dispatch trigger") + r".{0,60}" + _words("suites? workflows? ci github_actions"),
    _ORDER + _words("update edit create add write change") + r" [^,]{0,80} first\W*$",  # an order of work
    _words(
        "(?:failure|tool)_output verification_scripts? shell_expansion tinker repl "
        "reproducible_(?:problem|failure|case) double-check"
    ),
    r"运行|执行.{0,12}`|安装|実行|실행",
)
OPERATIONS = _cue(  # using the tools or running the product
    _words(
        "ide intellij vs_?code editorconfig devtools hot[\\s-]reload\\w* (?:initial|local|first-time)_setup "
        "to_(?:run|deploy|launch)_(?:it_)?(?:in|on|the|a) "
        "for_local_development debug_(?:mode|features|menu) keyboard_shortcut"
    ),
    _ORDER + _words("set export") + r" (?:the )?`code` (?:env\w*|to enable|in (?:your|`code`$))",
    _words("use") + " " + _words("gofumpt gofmt goimports prettier eslint biome ruff black rubocop rustfmt clippy"),
)
VERSION_CONTROL = _cue(
    _words(
        "commit_(?:messages?|subjects?|titles?|body|history|types?|format|hash) commits committing(?!_\\w) "
        "(?:a|each|every|one|per|the|separate)_commit conventional_commit subject_lines? co-author\\S* "
        "(?:prs?|pull_requests?|issue)_(?:titles?|descriptions?|body|bodies|templates?|comments?|numbers?|links?) "
        "(?:open|opening|create|creating|submit|submitting|draft|merge|merging|file)_(?:an?_|the_)?(?:new_|draft_)?"
        "(?:prs?|pull_requests?|issues?) (?:keep|small|focused)_(?:prs|pull_requests) (?:linked|related)_issues? "
        "branch_nam\\w+ (?:feature|main|master|develop|dev|release|new|current|default|base|target|pr)`?_branch(?:es)? "
        "force[\\s-]push\\w* rebas\\w+ squash\\w* amend cherry-pick stash worktrees? git(?!_lfs) sign-?off "
        "screenshots? "
        "auto-(?:commit|push) imperative_mood"
    ),
    _ORDER + _words("commit push merge") + r"(?: (?:or|and|to|directly|without|unless|until|your|changes|on)\b|\W*$)",
    r"`code` branch|提交信息|分支|コミット|ブランチ|커밋|브랜치",
)
_ORDER_TO_AN_AGENT = _CLAUSE + r"(?:(?:you )?(?:must|should|always|never|do not|don't|please|first) ){0,2}"
CONDUCT = _cue(  # how an agent is to behave
    _words(
        "you_are you're you_will you_do_not_have_to your_(?:github|api_key) as_an?_(?:ai|agent|assistant) "
        "(?:ai|coding|code|other|another)_(?:agents?|assistants?) "
        "sub-?agents? agents_(?:must|should) claude copilot codex coderabbit\\w* (?:use|the)_\\w+_mcp skills? "
        "(?:ask|tell|inform|warn|remind|(?:confirm|check|discuss)_with)_(?:the_)?(?:user|developer|maintainer|human)s? "
        "(?:user|human|developer|maintainer)(?:'s)?_(?:explicitly|asks|says|tells|wants|requests_(?:it|a|you)) "
        "(?:user|human|explicit|maintainer|prior|for|without)_(?:approval|consent|permission|confirmation|discussion) "
        "(?:unless|when|if|until|been|was|is|are)_(?:explicitly_|specifically_|otherwise_)?"
        "(?:asked|requested|instructed|told|directed) (?:if|when)_(?:unsure|uncertain|unclear|in_doubt|stuck|blocked) "
        "clarif\\w+_questions? clarification "
        "your_(?:responses?|answers?|reply|replies|work|task|plan|reasoning|changes) "
        "(?:the|this|current|each|a)_(?:task|session|conversation)(?=[.,]|$) todo_list context_window "
        "(?:requested|task)_scope scope_creep final_(?:report|answer|response|summary|message) make_assumptions "
        "yourself always_consider (?:document|state|list)_(?:your_|any_)?assumptions write_down "
        "unless_i ask_me tell_me pr_reviews? (?:long|verbose)_(?:summaries|explanations) ai_assistance line_references "
        "tool_calls? plan_mode step[\\s-]by[\\s-]step root_causes?"
    ),
    _ORDER_TO_AN_AGENT
    + _words(
        "ask answer reply respond(?!_with) explain apologi[sz]e think plan propose suggest recommend tell say "
        "summari[sz]e claim worry hesitate wait_for_(?:approval|the_user) grep explore investigate understand research "
        "study look_at trust_(?:these|this) consider remember(?!_to) note debug reproduce speculate hallucinate"
    )
    + r"(?![-:]| \w+:)",
    _words(
        "review_(?:feedback|comments?|summary|output) nitpicks? block_merging conventional_comments looks_good lgtm "
        "pull_request_overview non-blocking_(?:by|comments?|suggestions?|feedback) (?:each|every|per|your)_findings? "
        "(?:praise|compliment)s? in_(?:the|your)_review"
    ),
    r"询问|回答|回复|用户(?:确认|同意)|응답은|답변",
)
CONDUCT_UNLESS_CODE = _cue(  # "Never assume" is conduct, and "Never assume that an input is valid" a rule
    _ORDER_TO_AN_AGENT
    + _words("mention guess assume stop search inspect revert undo act be(?!_sure) work fix invent fabricate")
    + r"(?![-:]| \w+:)"
)
ABOUT_THE_FILE = _cue(
    r"\b(?:this|these|the following|the above|those) (?:\w+ )?"
    + _words("documents? guides? guidance instructions? sections? rules? conventions guidelines notes principles"),
    r"^(?:\w+ )?rules? (?:should|must)\b|^rule \w+(?: \w+)?:|\b(?:update|add|remove|new) rules\b",
    _words("this_file agents\\.md claude\\.md"),
    r"^\W*"
    + _words("why examples? benefits? reason rationale result cause symptom analysis source prerequisites problem")
    + r"[^:]{0,40}:",
    r"(?:^|: )this (?:code|example|snippet)\b",
    r'^"[^"]*"$',
    r"^<\w+>|https?://\S+$",
)
POINTS_AHEAD = _cue(
    _words("the_following as_follows (?:shown|described|listed|see)_(?:below|above) like_(?:this|so)") + "(?!.*: .)",
    r"\b(?:use|copy|follow) this (?:exact )?(?:block|template|pattern|format|structure|snippet)\b(?!.*: .)",
    _words("this these like such_as example e\\.g below") + r"[^:]{0,30}:$|如下| (?:for|when|with|to|if):$",
)
NO_SUBJECT = _cue(  # only its heading says what it is about
    r"^\W*(?:must|should)(?: not| never| always)? (?:have|be|contain|match|start|end|extend|implement)\b",
    r"^\W*(?:it|they|these|those|this) (?:must|should)\b",
)
OFFER = _cue(  # says what can be done, and demands nothing
    r"^\W*(?:configurable|available|supported|optionally|useful|used|provides|supports|contains)\b",
    r"(?:^|: )(?:add|pass|set|use) (?:an |the )?optional\b|(?:^|: )you can\b",
    r"(?:^|: )use (?:the )?`code` (?:\w+ )?to (?:see|list|view|find|search|explore|browse|look up|run|start)\b",
)
PLATITUDE = _cue(  # too loose for any line to break it
    _words(
        "best_practices? (?:existing|established|standard|same|current|project|surrounding|repo)(?:'s)?_(?:\\w+_)?"
        "(?:patterns?|conventions?|styles?|standards?|architecture|structure) readab\\w+ maintainab\\w+ simplicity "
        "(?:it|things|code|solutions?)_(?:\\w+_)?(?:simple|clean|dry) clean_code simplest over-?engineer\\w* "
        "over-?complicat\\w+ kiss yagni "
        "solid_principles idiomatic (?:changes|diffs?|edits|patches)_(?:\\w+_)?(?:small|minimal|focused|scoped) "
        "(?:small|smallest|minimal|focused|surgical|incremental),?_(?:\\w+_)?(?:changes?|diffs?|edits|patches|fix) "
        "(?:clear|descriptive|meaningful)_(?:\\w+_){0,3}(?:names|naming|symbols)(?=\\W*$) clear_responsibilities "
        "patterns_consistently concise_but_clear small_stuff "
        "prioriti[sz]e strive aim_(?:for|to) focus_on be_(?:mindful|careful|aware|consistent) keep_in_mind "
        "premature\\w* single[\\s-]responsibility separation_of_concerns existing_formatting self-documenting "
        "unnecessary_(?:complexity|abstractions?) (?:good|optimal|better)_(?:performance|ux|user_experience) "
        "(?:where|when|as)_(?:needed|necessary|applicable|relevant|it_makes_sense) "
        "follow_(?:the_)?(?:\\w+_)?principles code_duplication small_and_focused (?:match|follow)_naming_conventions "
        "modern_(?:\\w+_)?(?:features|syntax|practices) "
        "comprehensive follow_\\S+_(?:patterns|conventions) "
        "keep_(?:\\S+_){1,2}(?:updated|up[\\s-]to[\\s-]date|current) "
        "appropriate(?:ly)? proper(?:ly)? carefully thoroughly high-quality code_quality common_sense judge?ment"
    )
)

# What shows that a sentence is about code.

CODE_WORD = _cue(
    r"\w\(\)",
    _words(
        "functions? methods? class(?:es)? variables? constants? imports? exceptions? handlers? endpoints? "
        "quer(?:y|ies) "
        "sql migrations? columns? components? hooks? props strings? floats? integers? secrets? tokens? passwords? "
        "credentials? api_keys? hard-?cod\\w+ log logs logging inputs? docstrings? annotations? modules? interfaces? "
        "timeouts? transactions? database cents? timestamps? fixtures? mocks? controllers? parameters? paths?"
    ),
)
CODE = _cue("`code`", CODE_WORD.pattern)

# Headings.

RULE_HEADING = _cue(
    _words(
        "rules? conventions? guidelines? style standards? principles? practices invariants? checklist constraints "
        "naming review regeln konventionen règles reglas regras convenciones convenções правила"
    ),
    r"规范|规则|约定|規約|ルール|규칙|컨벤션",
)
CONDUCT_HEADING = _cue(
    _words(
        "personality persona wordy verbosity tone communication (?:responses?|review|comment|output)_format "
        "responses?_style commits? committing "
        "branch(?:es|ing) git "
        "creating_issues ^labels labell?ing "
        "prs? pull_requests? version_control releasing collaboration interaction ^planning ^plans?$ "
        "skills? (?:agent|ai|assistant)_behaviou?r ^role your_role final_report mcp_(?:servers?|tools|vs) memory_bank"
    )
)
NEVER_CODE_HEADING = _cue(  # nothing under it is about code, at any depth
    _words(
        "conventional_comments (?:responses?|review|feedback)_(?:output_)?(?:format|structure|template|tone) "
        "(?:severity|priority)_(?:levels|labels) if_no_(?:bugs|issues|findings) "
        "searching_(?:the_)?(?:doc\\w*|code\\w*|web) tool_(?:usage|use|selection) available_(?:tools|commands|skills)"
    )
)
TOOLS_HEADING = _cue(_words("tools mcp"))
CALLS_A_TOOL = _cue(r"\b(?:use|call) (?:the )?`[a-z]+(?:[-_]+[a-z]+)+` (?:tool|to|before|first)\b")  # as written
EXPLANATION_HEADING = _cue(_words("^why benefits advantages rationale debugging troubleshooting"))
CHORE_HEADING = _cue(
    _words(
        "contents toc commands? install(?:ation|ing)? set_?up prerequisites? getting_started quick_?start how_to_run "
        "running building ^build$ references?$ links ^resources further_reading see_also "
        "license$ deploy(?:ment|ing)? workflows? process verification ci tools tooling environment$"
    )
)
RECIPE_HEADING = _cue(
    r"(?:^|: )\W*(?:\d+\W+)?" + _words("adding creating how_to to_add add_an? step"),
    _words("steps tasks recipes? walkthrough tutorial going_to_production"),
)
LASTING = _cue(_words("every each all only instead rather not never"))  # holds beyond one walk through a recipe
FEATURE_HEADING = _cue(_words("features capabilities goals roadmap responsibilities use_cases todo"))
DESCRIPTIVE_HEADING = _cue(
    _words(
        "overview about introduction background architecture structure layout stack technologies directories map "
        "key_files key_components features examples? usage issues summary steps? concepts "
        "how_it_works scenarios? basics flow status history roadmap purpose"
    )
)
