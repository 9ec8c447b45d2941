.version 61 0
.class public final super p/Everything
.super java/lang/Record
.implements java/lang/Runnable
.field static final J J = -5L
.field static final S Ljava/lang/String; = "h\u00E9\u000A\u0000\uD83D\uDE00" .fieldattributes
    .deprecated
    .synthetic
    .signature TT;
.end fieldattributes

.method public abstract values : (I)V
    .annotationdefault array
        boolean 1
        byte 2
        char 3
        short 4
        int 5
        long 6L
        float 7.5e0f
        double -Infinity
        string "two words"
        class V
        enum Lp/E; ONE
        annotation Lp/A;
            inner = array
            .end array
        .end annotation
    .end array
    .exceptions java/io/IOException java/lang/Error
    .methodparameters
        count final mandated
        [0]
    .end methodparameters
    .runtime visible paramannotations
        .paramannotation
            .annotation Lp/A;
                n = int 3
            .end annotation
        .end paramannotation
    .end runtime
    .runtime invisible paramannotations
        .paramannotation
        .end paramannotation
    .end runtime
.end method

.method public synchronized varargs run : ()V
    .code stack 9 locals 400
        .catch java/lang/Error from L0 to L125 using L125
        .catch [0] from L0 to L125 using L125
L0:     bipush -128
L2:     sipush 32767
L5:     ldc "text"
L7:     ldc 1.5e0f
L9:     ldc Class [I
L11:    ldc_w MethodType ()V
L14:    ldc MethodHandle getStatic Field p/B f I
L16:    ldc2_w 1e100
L19:    ldc Dynamic invokeStatic Method p/B make ()I Int 1 Long 2L String s : name I

        .stack same
L21:    iload 4
L23:    wide iload 300
L27:    iinc 1 -1
L30:    wide iinc 1 1000

        .stack stack_1 Null
L36:    getfield Field p/B f I
L39:    invokevirtual Method p/B m ()V
L42:    invokeinterface InterfaceMethod p/I m (J)V 3
L47:    invokedynamic [_56]

        .stack same_extended
L52:    new p/B
L55:    newarray long
L57:    multianewarray [[I 2

        .stack stack_1_extended Uninitialized L52
L61:    tableswitch -1
            L0
            L125
            default : L125

        .stack append Integer Float Double
L84:    lookupswitch
            -5 : L0
            100 : L125
            default : L125

        .stack chop 2
L112:   ifeq L0
L115:   goto_w L125
L120:   jsr L0
L123:   ret 2

        .stack full
            locals Top Long UninitializedThis Object p/B
            stack Object [I
        .end stack
L125:   return
L126:   
        .linenumbertable
            L0 7
            L125 8
        .end linenumbertable
        .localvariabletable
            0 is this Lp/Everything; from L0 to L126
        .end localvariabletable
        .localvariabletypetable
            1 is x TT; from L0 to L125
        .end localvariabletypetable
        .runtime invisible typeannotations
            .typeannotation 0 typeparam 1
                .typepath
                    3 0
                .end typepath
                Lp/A;
                    n = int 1
            .end typeannotation
            .typeannotation 16 super 65535
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
            .typeannotation 17 typeparambound 1 2
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
            .typeannotation 19 empty
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
            .typeannotation 22 methodparam 0
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
            .typeannotation 23 throws 1
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
            .typeannotation 64 localvar
                    from L0 to L125 2
                    nowhere 3
                .end localvar
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
            .typeannotation 66 catch 0
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
            .typeannotation 67 offset L52
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
            .typeannotation 71 typearg L52 1
                .typepath
                .end typepath
                Lp/A;
            .end typeannotation
        .end runtime
    .end code
.end method
.sourcefile "Everything.java"
.sourcedebugextension b'\x53\x4D\x41\x50'
.enclosing method p/Outer run ()V
.nesthost p/Outer
.nestmembers p/B p/C
.permittedsubclasses p/B
.innerclasses
    p/B p/Outer B private static
    p/C [0] [0]
.end innerclasses
.record
    x I
    y Ljava/util/List;     .attributes
        .signature Ljava/util/List<TT;>;
    .end attributes
.end record
.runtime visible annotations
    .annotation Lp/A;
    .end annotation
.end runtime
.runtime invisible annotations
.end runtime
.runtime visible typeannotations
.end runtime
.module [_88] open version "1.0"
    .requires "java.base" transitive static_phase mandated version [0]
    .exports p to [_92]
    .opens p/q synthetic to
    .uses p/I
    .provides p/I with p/B p/C
.end module

.modulepackages p p/q
.modulemainclass p/Main
.attribute Custom b'\xFF\xFF'
.bootstrapmethods
.const [_56] = InvokeDynamic invokeStatic Method p/B link ()V [_111] : run ()V
.const [_88] = Module "p.m"
.const [_92] = Module "p.n"
.const [_111] = MethodHandle invokeVirtual Method p/B m ()V
.end class
