<dublin_core schema="dc"><dcvalue element="a" qualifier="b" language="c">d &amp; e</dcvalue></dublin_core>
