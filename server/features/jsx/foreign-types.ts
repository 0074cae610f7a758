// The elements of SVG and MathML. In each language all share one list of attributes.
import type { CommonAttributes, Texts, Worded, Words } from "./attribute-types.ts";
import type { Child } from "./element.ts";
import type { ReactSpelt } from "./react-types.ts";

type SvgTag =
  | Words<"svg g defs symbol use switch view desc metadata image foreignObject marker mask clipPath pattern">
  | Words<"path rect circle ellipse line polyline polygon text tspan textPath linearGradient radialGradient stop">
  | Words<"animate animateMotion animateTransform mpath set filter">
  | `fe${Words<"Blend ColorMatrix ComponentTransfer Composite ConvolveMatrix DiffuseLighting DisplacementMap Flood">}`
  | `fe${Words<"DistantLight DropShadow FuncA FuncB FuncG FuncR GaussianBlur Image Merge MergeNode Morphology Offset">}`
  | `fe${Words<"PointLight SpecularLighting SpotLight Tile Turbulence">}`;

interface SvgAttributes
  extends CommonAttributes,
    Texts<"xmlns xmlns:xlink xlink:href xml:space xml:lang version href crossorigin systemLanguage">,
    Texts<"xlink:actuate xlink:arcrole xlink:role xlink:show xlink:title xlink:type xml:base baseProfile">,
    Worded<"focusable preserveAlpha externalResourcesRequired">,
    Texts<"alignment-baseline baseline-shift color-interpolation color-interpolation-filters color-profile">,
    Texts<"color-rendering enable-background flood-color flood-opacity font-size-adjust font-stretch font-style">,
    Texts<"font-variant glyph-orientation-horizontal glyph-orientation-vertical image-rendering letter-spacing">,
    Texts<"lighting-color marker-end marker-mid marker-start mask-type paint-order pointer-events shape-rendering">,
    Texts<"stroke-miterlimit text-decoration text-overflow text-rendering transform-origin unicode-bidi white-space">,
    Texts<"word-spacing writing-mode">,
    Texts<"viewBox preserveAspectRatio x y x1 y1 x2 y2 cx cy r rx ry dx dy width height d points pathLength transform">,
    Texts<"fill fill-opacity fill-rule stroke stroke-width stroke-opacity stroke-linecap stroke-linejoin">,
    Texts<"stroke-dasharray stroke-dashoffset color opacity display visibility overflow cursor direction filter mask">,
    Texts<"clip-path clip-rule font-family font-size font-weight text-anchor dominant-baseline vector-effect">,
    Texts<"rotate textLength lengthAdjust startOffset method spacing side path">,
    Texts<"offset stop-color stop-opacity fx fy fr gradientUnits gradientTransform spreadMethod">,
    Texts<"patternUnits patternContentUnits patternTransform clipPathUnits maskUnits maskContentUnits">,
    Texts<"markerUnits markerWidth markerHeight refX refY orient">,
    Texts<"attributeName begin dur end min max restart repeatCount repeatDur calcMode values keyTimes keySplines">,
    Texts<"keyPoints from to by additive accumulate type">,
    Texts<"filterUnits primitiveUnits in in2 result mode operator k1 k2 k3 k4 stdDeviation edgeMode radius scale">,
    Texts<"tableValues slope intercept amplitude exponent order kernelMatrix divisor bias targetX targetY">,
    Texts<"surfaceScale diffuseConstant specularConstant specularExponent kernelUnitLength azimuth elevation z">,
    Texts<"pointsAtX pointsAtY pointsAtZ limitingConeAngle xChannelSelector yChannelSelector">,
    Texts<"baseFrequency numOctaves seed stitchTiles"> {
  children?: Child;
}

type MathTag =
  | Words<"math semantics annotation merror mfrac mi mmultiscripts mn mo mover mpadded mphantom mprescripts mroot mrow">
  | Words<"ms mspace msqrt mstyle msub msubsup msup mtable mtd mtext mtr munder munderover">;

interface MathAttributes
  extends CommonAttributes,
    Texts<"xmlns dir display scriptlevel mathvariant encoding linethickness form">,
    Worded<"accent accentunder displaystyle fence largeop movablelimits separator stretchy symmetric">,
    Texts<"lspace rspace minsize maxsize">,
    Texts<"width height depth voffset columnspan rowspan"> {
  children?: Child;
}

export type ForeignElements = Record<SvgTag, SvgAttributes & ReactSpelt<SvgAttributes>> &
  Record<MathTag, MathAttributes>;
