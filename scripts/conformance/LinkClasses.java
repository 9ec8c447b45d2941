import java.lang.module.ModuleDescriptor;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.Collections;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Makes the JVM load and verify every class of the jars that are named, and prints a verdict on each. */
public class LinkClasses {
    public static void main(String[] jars) throws Exception {
        for (String path : jars) {
            URL[] urls = {Path.of(path).toUri().toURL()};
            try (ZipFile jar = new ZipFile(path); URLClassLoader loader = new URLClassLoader(urls)) {
                for (ZipEntry entry : Collections.list(jar.entries())) {
                    if (entry.getName().equals("module-info.class")) {
                        ModuleDescriptor module = ModuleDescriptor.read(jar.getInputStream(entry));
                        System.out.println(module.name() + " ok " + module.hashCode());
                    } else if (entry.getName().endsWith(".class")) {
                        String name = entry.getName().replaceAll("\\.class$", "").replace('/', '.');
                        System.out.println(name + " " + verdict(name, loader));
                    }
                }
            }
        }
    }

    private static String verdict(String name, ClassLoader loader) {
        try {
            // Asking for its fields links a class or an interface, and so verifies it, without running its initializer.
            Class.forName(name, false, loader).getFields();
            return "ok";
        } catch (ClassNotFoundException | LinkageError | SecurityException error) {
            return error.getClass().getSimpleName();
        }
    }
}
