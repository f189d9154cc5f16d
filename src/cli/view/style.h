/*
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * style.h - the style sheet of the HTML reports, light and dark.
 */
#ifndef CLI_STYLE_H
#define CLI_STYLE_H

static const char STYLE_SHEET[] =
	":root{color-scheme:light dark;--page:#fff;--ink:#1c2128;--faint:#5d6673;--rule:#dce0e6;"
	"--panel:#f5f6f8;--good:#17753a;--bad:#bf2a2a;--warning:#8a5a00;"
	"--s0:#737c89;--s1:#1668c7;--s2:#cf6a00;--s3:#9048bf}\n"
	"@media(prefers-color-scheme:dark){:root{--page:#14171c;--ink:#e4e8ee;--faint:#9aa4b1;"
	"--rule:#333a45;--panel:#1d222a;--good:#5bcf83;--bad:#ff8078;--warning:#e5b449;"
	"--s0:#9aa4b1;--s1:#5fa8ff;--s2:#ffa547;--s3:#c892f0}}\n"
	"body{margin:0;background:var(--page);color:var(--ink);font:15px/1.5 "
	"system-ui,sans-serif}\n"
	"main{max-width:62rem;margin:auto;padding:1.5rem 1rem 4rem}\n"
	"h1{font-size:1.6rem;margin:.5rem 0}\n"
	"h2{font-size:1.15rem;margin:2.2rem 0 .5rem}\n"
	"h3{font-size:1rem;margin:0 0 .4rem}\n"
	"p{margin:.2rem 0}\n"
	"h3,p,pre,aside{overflow-wrap:anywhere}\n"
	"pre{white-space:pre-wrap;background:var(--panel);padding:.6rem .8rem;border-radius:6px}\n"
	"aside{margin:1.2rem 0;font-size:1.15rem}\n"
	"aside span{display:block;border-left:4px solid;padding:.7rem "
	"1rem;background:var(--panel)}\n"
	"section{border:1px solid var(--rule);border-radius:8px;padding:1rem;margin:1rem 0;"
	"break-inside:avoid}\n"
	".strong,.good,.bad{font-weight:600}\n"
	".faint{color:var(--faint)}.good{color:var(--good)}.bad{color:var(--bad)}"
	".warning{color:var(--warning)}\n"
	".table{overflow-x:auto;margin:.5rem 0}\n"
	"table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}\n"
	"th,td{padding:.3rem .6rem;border-bottom:1px solid var(--rule);text-align:left;"
	"white-space:nowrap;vertical-align:top}\n"
	"th{color:var(--faint);font-weight:500;font-size:.85rem}\n"
	"th:last-child,td:last-child{width:100%;min-width:9rem;white-space:normal;"
	"overflow-wrap:anywhere}\n"
	"section tr:last-child td{border:0}\n"
	".number{text-align:right}\n"
	".charts{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(26rem,100%),1fr));"
	"gap:1rem 2rem;margin:.8rem 0}\n"
	"figure{margin:.6rem 0;max-width:32rem}\n"
	"@media(min-width:56rem){section figure{float:right;width:28rem;margin:0 0 0 1rem}}\n"
	"section .table{clear:both}\n"
	"figcaption{overflow-wrap:anywhere;font-size:.85rem;color:var(--faint)}\n"
	"svg{display:block;width:100%;overflow:visible}\n"
	"svg text{fill:var(--faint);font-size:12px}\n"
	".grid{stroke:var(--rule)}.band{fill:var(--rule);opacity:.6}\n"
	".s0{color:var(--s0)}.s1{color:var(--s1)}.s2{color:var(--s2)}.s3{color:var(--s3)}\n"
	".mark{fill:currentColor}.stroke{stroke:currentColor;stroke-width:2}\n"
	".mean{stroke:currentColor;stroke-dasharray:4 3}\n"
	"section .detail{margin:.2rem 0}.detail{margin-left:1.5rem}\n"
	".flame{margin:.5rem 0}.flame div{display:flex;min-width:0;align-items:flex-end}\n"
	".flame div:has(>b){flex:none;flex-direction:column-reverse;align-items:stretch}\n"
	".flame b{font:12px/20px system-ui,sans-serif;color:#111;text-indent:4px;cursor:zoom-in;"
	"background:hsl(var(--hue) 85% 72%);box-shadow:inset -1px 1px var(--page);"
	"white-space:nowrap;overflow:hidden;text-overflow:ellipsis}\n"
	".flame div:has(>b):focus-within{width:100%!important}\n"
	".flame div:focus-within>div:has(>b):not(:focus-within){display:none}\n"
	".key{margin-right:1.2rem;white-space:nowrap}.key:before{content:'\\25cf\\a0'}\n";

#endif
